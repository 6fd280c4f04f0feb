"""Every speed figure of the manual: `python -m benchmarks [--quick] [TOPIC ...]`."""

import subprocess
import sys

TOPICS = (
    "commands",
    "scale",
    "solvers",
    "trace",
    "restoration",
    "planning",
    "decisions",
    "outlook",
    "maintenance",
    "outputs",
    "comparison",
)

quick = "--quick" in sys.argv
for topic in [word for word in sys.argv[1:] if word != "--quick"] or TOPICS:
    print(f"\n## {topic}\n", flush=True)
    # A process for each topic, so that one's memory does not burden the next.
    script = f"from benchmarks import figures, {topic}; figures.show({topic}.measure({quick}))"
    subprocess.run([sys.executable, "-c", script], check=True)
