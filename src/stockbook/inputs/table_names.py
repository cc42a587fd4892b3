"""What a report calls each input table."""

from stockbook.runtime.sentences import N_, _

TABLES = {
    "catch": N_("Catch"),
    "index": N_("Abundance index"),
    "weight": N_("Body weight"),
    "catch_weight": N_("Body weight in the catch"),
    "maturity": N_("Maturity"),
    "mortality": N_("Natural mortality"),
    "spawning": N_("Shares of F and M before spawning"),
    "releases": N_("Hatchery fish among the recruits"),
    "catch_by_fishery": N_("Catch by fishery"),
    "survey": N_("Survey"),
    "size": N_("Body size"),
    "classes": N_("Classes"),
    "landings": N_("Landings by prefecture"),
    "landings_by_sex": N_("Landings by sex"),
    "lengths": N_("Length samples"),
    "environment": N_("The environment"),
    "published/estimates": N_("Published estimates"),
}


def table_in_words(name: str) -> str:
    """Return a table's title. One of a model that is not listed here keeps its name."""
    return _(TABLES.get(name, name))
