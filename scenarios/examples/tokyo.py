"""Plan rest areas on the bundled Tokyo network, and write report.html."""

from restarea.reports import write_report
from restarea.scenarios import load
from restarea.study import run

result = run(load("tokyo"), progress=True)
print(result.sites[["site", "capacity", "rests", "refusal_rate"]])
print(result.reduction)
write_report(result, "report.html")
