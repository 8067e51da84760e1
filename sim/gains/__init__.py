"""What more bays at each site would gain, measured with the replay's own drivers."""
