import pytest
from quick_build import SHORT_TEMPLATE
from site_checks import article, pdf_pages, words


@pytest.mark.slow
@pytest.mark.usefixtures("no_kernels")
def test_a_template_that_keeps_a_trials_assumptions_is_labelled_everywhere(book, cli):
    trial = SHORT_TEMPLATE.replace("(stock, year)", "(stock, year, {'landing_survival': 0.2})")
    (book / "data/one/template.py").write_text(trial)
    for _build in range(2):
        assert "one:2003: its template changes stock.yml's" in cli("build").err
    label = "not the assumptions of stock.yml"
    assert words(article(book, "index")).count(label) == 1
    assert all(label in page for page in pdf_pages(book / "_build/pdf/one-2003.pdf"))
