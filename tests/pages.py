"""Using the review page as a person does."""

import csv


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def centre(page, wave, level=0, kind="mark"):
    box = page.locator(f'#sheet .{kind}[data-level="{level}"][data-wave="{wave}"]').bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def measures(page):
    heading, *rows = (row.split("\t") for row in page.locator("#sheet tr").all_inner_texts())
    return [dict(zip(heading, row, strict=True)) for row in rows]


def rows_of(text):
    return list(csv.DictReader(text.removeprefix("\ufeff").splitlines()))


def outcomes(page):
    """A letter for each level: Response, Absent or Inconclusive."""
    return "".join(row["Outcome"][0] for row in measures(page))


def sign_as(page, name):
    page.fill("#reviewer", name)
    page.keyboard.press("Enter")


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=5)
    page.mouse.up()
