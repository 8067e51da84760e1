"""What proposes the next plan. A study picks one of the two kinds at its start."""
