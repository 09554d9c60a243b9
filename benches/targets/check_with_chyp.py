import sys

from chyp import parser

sys.setrecursionlimit(100_000)
state = parser.parse(file_name=sys.argv[1])
steps = list(state.rewrites.values())
for step in steps:
    step.check()
if state.errors or not steps or any(step.status != step.VALID for step in steps):
    sys.exit(str(state.errors))
