"""What the tests of PDF and Word reports share."""

from PIL import Image, ImageDraw, ImageFont

TITLE = "Hotspot simultaneous transmission SAR"
HEADINGS = ["Position", "WWAN (W/kg)", "WLAN (W/kg)", "WWAN + WLAN (W/kg)"]
SUMS = [HEADINGS, ["Back", "1.20", "0.80", "2.00"], ["Front", "0.50", "0.20", "0.70"], ["Left", "0.30", "0.10", "0.40"]]


def rows_of(grid):
    """The texts as they are seen: a merged cell counts in each of its places."""
    width = max(max(cells) for cells in grid.filled.values()) + 1
    return [[cells[col].text if col in cells else "" for col in range(width)] for cells in grid.filled.values()]


def picture_of_table(ruled=True):
    """800 by 160 pixels, for 400 by 80 points."""
    image = Image.new("RGB", (800, 160), "white")
    pen = ImageDraw.Draw(image)
    for row, cells in enumerate(SUMS):
        for col, text in enumerate(cells):
            pen.text((200 * col + 8, 40 * row + 10), text, "black", ImageFont.load_default(16))
            if ruled:
                pen.rectangle((200 * col, 40 * row, 200 * col + 199, 40 * row + 39), outline="black")
    return image
