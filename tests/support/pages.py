"""Reading the table of requirements out of HTML."""

import html
import re


def words_in(cell):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", cell)).split())


def rows_of(page):
    """Each row's state and cells, by name, from the first table of each group on the page."""
    pattern = r'(?s)<tr class="(\w+)[^"]*" data-requirement="(\w+)".*?</th>(.*?)</tr>'
    rows = {}
    for state, name, cells in re.findall(pattern, page):
        rows.setdefault(name, (state, *map(words_in, re.findall("(?s)<td[^>]*>(.*?)</td>", cells))))
    return rows
