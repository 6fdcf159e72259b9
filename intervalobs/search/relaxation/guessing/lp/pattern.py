"""Index what depends on what, so that a move of a few columns reaches only its own rows."""

from intervalobs.arithmetic.pairs import Integers
from intervalobs.compilation.decorators import inlined, merged
from intervalobs.search.relaxation.workspace import SCRATCH, Forms, Pattern, Simplex


@inlined
def _note(pattern: Pattern, key: int, user: int, value: float, is_counted: int) -> None:
    """Count a user, or once all are counted, store it. Each key's room is filled from its end."""
    if is_counted:
        pattern.start[key] -= 1
        stored = pattern.users[pattern.start[key]]
        stored.index, stored.value = user, value
    else:
        pattern.start[key] += 1


@merged
def index_users(forms: Forms, lp: Simplex, targets: Integers) -> None:
    pattern, is_used, columns, used = lp.pattern, lp.lists[SCRATCH], len(lp.basis), 0
    for node in range(len(lp.values)):
        is_used[node] = 0
    for node in targets:
        is_used[node] = 1
    groups, last = 0, (-1, -1, -1)
    for index in range(len(lp.rows)):
        row = lp.rows[index]
        # The columns' rows are kept apart, since they are scaled first.
        if (row.first, row.second, row.third) != last or index == columns:
            pattern.leaders[groups], last = index, (row.first, row.second, row.third)
            groups += 1
        is_used[row.first] = is_used[row.second] = is_used[row.third] = 1
    for node in range(len(lp.values)):
        if is_used[node]:
            pattern.used[used] = node
            used += 1
    pattern.leaders[groups] = len(lp.rows)
    lp.counters[0].used, lp.counters[0].groups = used, groups
    for is_counted in range(2):
        for node in pattern.used[:used]:
            for entry in range(forms.start[node], forms.start[node + 1]):
                _note(pattern, forms.column[entry], node, forms.coefficient[entry, 0], is_counted)
        for index in pattern.leaders[:groups]:
            row = lp.rows[index]
            _note(pattern, columns + row.first, index, 0.0, is_counted)
            if row.second != row.first:
                _note(pattern, columns + row.second, index, 0.0, is_counted)
            if row.third not in (row.first, row.second):
                _note(pattern, columns + row.third, index, 0.0, is_counted)
        for key in range(1, 0 if is_counted else len(pattern.start)):
            pattern.start[key] += pattern.start[key - 1]
