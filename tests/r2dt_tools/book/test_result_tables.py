"""Decisions and the paper's designs, as a page shows them."""

from dataclasses import replace

import r2dt
from r2dt_tools.book.paper_results import plain_names
from r2dt_tools.book.result_tables import decision_key, decision_table


def test_a_decision_with_optimism_shows_both_scores_side_by_side(paper):
    plain, hopeful = (replace(paper.design(), optimism=z).decide("1NNE 2EET") for z in (0, 1))
    table = decision_table(hopeful, paper.trial)
    place = table.header.index("Utility")
    assert table.header[place + 1] == "Optimistic" and table.header[-1] == "Admissible"
    for row, dose in zip(table.rows, hopeful.doses, strict=True):
        scores = [f"{dose.utility:.3f}", f"{dose.optimistic_utility:.3f}"]
        assert [cell.text for cell in row[place : place + 2]] == scores
    assert "Optimistic" in decision_key(hopeful)
    assert "Optimistic" not in decision_table(plain, paper.trial).header
    assert "Optimistic" not in decision_key(plain)


def test_a_design_is_put_in_words_only_if_it_is_the_papers(paper):
    names = plain_names(r2dt.load_study("recalibrated").designs)
    assert len(set(names.values()) - set(names)) == len(paper.designs)
    for label, words in names.items():
        assert words.split()[0].rstrip(",") == label.split()[0]
        assert label.split()[1] in words
    mine = {"Mine": paper.design("R2DT (1)"), "R2DT (3i)": paper.design("R2DT (3iii)")}
    assert list(plain_names(mine).values()) == list(mine)
