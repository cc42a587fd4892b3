"""The standard templates, each with the example stock that it is tested on."""

from helpers import ROOT

EXAMPLES = {
    "age-structured": "age-structured-simulated",
    "depletion": "sand-lance-simulated",
    "depletion-history": "sand-lance",
    "index-rule": "index-rule-simulated",
    "jasam": "snow-crab",
    "production": "production-simulated",
    "samuika": "flying-squid-simulated",
    "stage-matrix": "mantis-shrimp",
}


def text_of(template):
    return (ROOT / f"book/templates/{template}.py").read_text("utf-8")
