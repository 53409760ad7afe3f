from html.parser import HTMLParser

from support import path, window

import dpedmodel as dm

NASTY = '<img src=x onerror="alert(1)">&amp;'


def parsed(shown):
    tags, texts, parser = set(), [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(shown._repr_html_())
    return tags, "".join(texts)


def test_users_text_stays_text():
    instance = path(3, [NASTY, "b"], 1, windows=[window([NASTY], 1, 2, name=NASTY)])
    crowded = instance.evolve(demands={NASTY: 3})
    orders = (dm.schedule([{NASTY: NASTY}, {NASTY: other}], NASTY, 1) for other in ("b", NASTY))
    for shown in (instance, dm.solve(instance), dm.solve(crowded), dm.closest(crowded), *orders):
        tags, text = parsed(shown)
        assert ("img" in tags, "<img src=x" in text) == (False, True)


def test_a_huge_one_stays_small():
    instance = path(10**12, "ab", 1, demands=dict.fromkeys("ab", 5 * 10**11))
    assert "1,000,000,000,000 vertices" in parsed(instance)[1]
    assert len(dm.solve(instance)._repr_html_()) < 20_000
