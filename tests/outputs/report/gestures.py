"""What a reader does and sees on the report's map."""


def find(page, text):
    page.fill("#search input", text)
    page.press("#search input", "Enter")


def settle(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def pixel_of(page, row):
    """Where the middle of a cable's first stretch is drawn."""
    x, y = page.evaluate(
        """row => { const [a, b] = mapView.layers[0].lines[row][0];
                    return mapView.toPixel([(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]); }""",
        row,
    )
    return {"x": x, "y": y}


def colour_at(page, pixel):
    settle(page)
    return page.evaluate(
        """({x, y}) => { const pen = new OffscreenCanvas(1, 1).getContext("2d");
               pen.drawImage(mapView.canvas, ...[x, y].map(at => -Math.round(at * mapView.density)));
               return [...pen.getImageData(0, 0, 1, 1).data].slice(0, 3); }""",
        pixel,
    )
