from concurrent.futures import ThreadPoolExecutor

import pytest

from malaria_sym.algebra.budget import OverBudget, within


def forever():
    while True:
        try:
            sum(range(100))
        except Exception:
            continue


def test_gives_the_result_of_work_that_ends():
    assert within(60, lambda: 7) == 7


def test_stops_endless_work_in_any_thread():
    with ThreadPoolExecutor(1) as pool, pytest.raises(OverBudget, match="0.01 s"):
        pool.submit(within, 0.01, forever).result()


def test_the_budget_that_ran_out_is_the_one_that_reports():
    with pytest.raises(OverBudget, match="0.01 s"):
        within(0.01, lambda: within(600, forever))
    with pytest.raises(OverBudget, match="0.02 s"):
        within(600, lambda: within(0.02, forever))
