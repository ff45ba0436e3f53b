// Draws the report that arrives as JSON. Its texts are strings, so none of them is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let colour(code) = if code == none { none } else { rgb(code) }
#let navy = rgb(report.navy)
#let rule = rgb(report.rule)

#set document(title: report.title, keywords: report.keywords, date: none)
#set text(font: "Libertinus Serif", size: 10.5pt, ligatures: false, hyphenate: false, number-width: "tabular")
#set par(spacing: 0.8em, leading: 0.55em)
#show regex("m?W/(kg|c?m²)|[VA]/m\\b"): box

#let inked(ink, body, size: 1em) = text(
  size: size * ink.size,
  fill: if ink.color == none { black } else { rgb(ink.color) },
  weight: if ink.bold { "bold" } else { "regular" },
  style: if ink.italic { "italic" } else { "normal" },
  body,
)

#let draw-cell((body, ink, rows, cols)) = {
  let ink = report.inks.at(ink)
  table.cell(
    rowspan: rows, colspan: cols, fill: colour(ink.fill), stroke: 0.4pt + rule,
    align: horizon + if ink.left { left } else { center },
    inked(ink, body),
  )
}

#let draw-key(it, sticky) = block(above: 0.3em, below: 0.3em, sticky: sticky, {
  set text(size: 8.5pt)
  let ink = report.inks.at(it.ink)
  grid(
    columns: (44pt, 1fr), column-gutter: 6pt, align: horizon,
    box(width: 100%, fill: colour(ink.fill), stroke: 0.4pt + rule, inset: 2.5pt, align(center, inked(ink, it.sample))),
    it.text,
  )
})

// An empty first column holds one unbreakable cell per band, which keeps its rows on one page.
#let draw-band(band) = (
  table.cell(rowspan: band.rows, breakable: band.breakable, inset: 0pt, []),
  ..band.cells.map(draw-cell),
)

#let draw-table(it, sticky) = block(above: 1em, below: 1em, breakable: not it.short, sticky: sticky, {
  set text(size: it.size * 1pt)
  set par(leading: 0.4em)
  let titled(words) = box(width: it.at("caption-width", default: it.across) * 1pt, text(size: 10pt, weight: "bold", fill: navy, words))
  // Only the first page's header finds no earlier one.
  let seen = counter("table " + str(it.id))
  let caption = if it.short { titled(it.caption) } else { seen.step(); context titled(it.caption + if seen.get().first() > 1 { ", continued" }) }
  table(
    columns: (0pt, ..it.widths.map(width => width * 1pt)),
    stroke: none,
    inset: (x: 0.28em, y: 0.42em),
    table.header(
      table.cell(colspan: it.widths.len() + 1, inset: (x: 0pt, top: 3pt, bottom: 6pt), caption),
      ..draw-band(it.head),
    ),
    ..it.bands.map(draw-band).flatten(),
    ..if it.legend.len() > 0 {
      let keys = box(width: it.across * 1pt, it.legend.map(key => draw-key(key, false)).join())
      (table.cell(colspan: it.widths.len(), inset: (x: 0pt, top: 9pt, bottom: 0pt), keys),)
    },
  )
})

#let draw-plot(it) = block(breakable: false, {
  set text(size: 8pt)
  let (side, gap) = (it.side * 1pt, it.gap * 1pt)
  // Points count from the top left corner of the axes.
  let at(point) = (42pt + point.at(0) * 1pt, 22pt + point.at(1) * 1pt)
  let put(point, body, right: 0pt, down: 0pt) = place(dx: at(point).at(0) + right, dy: at(point).at(1) + down, body)
  let beside(point, words, where) = {
    let (alignment, across, down) = (
      right: (left + horizon, gap, -40pt), left: (right + horizon, -170pt - gap, -40pt),
      above: (center + bottom, -85pt, -80pt - gap), below: (center + top, -85pt, gap),
    ).at(where)
    put(point, box(width: 170pt, height: 80pt, align(alignment, par(leading: 0.35em, words))), right: across, down: down)
  }
  box(width: 440pt, height: side + 68pt, {
    place(text(size: 10pt, weight: "bold", fill: navy, it.title))
    for (along, x, y) in it.ticks {
      let up = it.side - along
      place(line(start: at((along, 0)), end: at((along, it.side)), stroke: 0.3pt + luma(215)))
      place(line(start: at((0, up)), end: at((it.side, up)), stroke: 0.3pt + luma(215)))
      beside((along, it.side), x, "below")
      beside((0, up), y, "left")
    }
    beside((it.side / 2, it.side + 12), [x (mm)], "below")
    put((0, it.side / 2), rotate(-90deg, reflow: true)[y (mm)], right: -40pt, down: -12pt)
    let dashed = (paint: rgb(report.red), thickness: 0.9pt, dash: "dashed")
    place(line(start: at(it.ends.at(0)), end: at(it.ends.at(1)), stroke: dashed))
    for dot in it.dots { put(dot, circle(radius: 2pt, fill: navy), right: -2pt, down: -2pt) }
    for (dot, name, where) in it.labels { beside(it.dots.at(dot), name, where) }
    put((0, it.side), [#box(baseline: -2.5pt, line(length: 18pt, stroke: dashed)) #it.distance], down: 32pt)
  })
})

#let draw-math(pieces) = pieces.map(piece => {
  if type(piece) == str { return math.upright(piece) }
  let (kind, first, second) = (piece.at(0), draw-math(piece.at(1)), draw-math(piece.at(2)))
  if kind == "fraction" { math.frac(first, second) }
  else if kind == "power" { math.attach(first, t: second) }
  else if kind == "index" { math.attach(first, b: second) }
  else { $sum_#first #second$ }
}).join()

#let draw-text(it, sticky) = {
  let ink = report.inks.at(it.ink)
  if ink.fill == none { block(above: 0.8em, sticky: sticky, par(inked(ink, it.text))) }
  else { block(width: 100%, fill: rgb(ink.fill), inset: 9pt, radius: 2pt, breakable: false, sticky: sticky, inked(ink, it.text, size: 0.92em)) }
}

// Whether an element stays on the page of the next: an opening sentence, a text and its small print, or a short table and its legend.
#let holds-next(elements, number) = {
  let (it, next) = (elements.at(number), elements.at(number + 1, default: (kind: none)))
  if it.kind == "text" { (number == 0 and next.kind in ("table", "math")) or next.at("small", default: false) }
  else if it.kind == "table" { it.short and next.kind == "key" }
  else { it.kind == "key" and number > 0 and holds-next(elements, number - 1) and next.kind in ("key", "text") }
}

// A table that fits a page at one of its sizes is never cut. Its notes stay with it, if they fit too.
// `room` is the height of a page.
#let draw-whole(it, room) = context {
  let notes = it.notes.map(note => block(above: 0.6em, text(size: 9pt, note.text))).join()
  let fits(body) = measure(body, width: it.across * 1pt).height <= room
  let uncut = ((:), ..it.sizes).map(size => draw-table(it + size + (short: true), false))
  let with-notes = uncut.find(own => fits(own + notes))
  let alone = if with-notes == none { uncut.find(fits) }
  if with-notes != none { block(breakable: false, above: 1em, with-notes + notes) }
  else if alone != none { alone + notes }
  else { draw-table(it + (short: false), false) + notes }
}

#let draw-signatures(it) = block(breakable: false, above: 0.4em, below: 1em, width: 100%, grid(
  columns: (auto, auto, 2fr, auto, 1fr), column-gutter: 8pt, rows: 30pt, align: bottom,
  ..it.signers.map(((role, name)) => {
    let blank = line(length: 100%, stroke: 0.5pt + luma(70))
    (pad(right: 14pt, role + ": " + name), [Signature], blank, [Date], blank)
  }).flatten(),
))

#let draw(it, room, sticky: false) = {
  if it.kind == "table" and it.whole { draw-whole(it, room) }
  else if it.kind == "table" { draw-table(it, sticky) }
  else if it.kind == "signatures" { draw-signatures(it) }
  else if it.kind == "plot" { draw-plot(it) }
  else if it.kind == "math" { math.equation(block: true, draw-math(it.pieces)) }
  else if it.kind == "key" { draw-key(it, sticky) }
  else { draw-text(it, sticky) }
}

#let draw-section(section, room, across) = {
  heading(section.name)
  let elements = section.elements
  for (number, it) in elements.enumerate() {
    // A plot stands beside the short table of its peaks, on a page that is wide enough.
    let beside(first, second) = across > 620 and first.kind == "table" and first.short and first.widths.sum() < 260 and second.kind == "plot"
    if number + 1 < elements.len() and beside(it, elements.at(number + 1)) {
      let narrow = it + (caption-width: 250)
      block(breakable: false, grid(columns: (262pt, 1fr), draw(narrow, room), pad(top: 3pt, draw(elements.at(number + 1), room))))
    } else if number == 0 or not beside(elements.at(number - 1), it) {
      draw(it, room, sticky: holds-next(elements, number))
    }
  }
}

// The lab's header and footer

#let draw-piece(piece) = if "png" in piece {
  box(image(bytes(piece.png), width: piece.width_pt * 1pt, height: piece.height_pt * 1pt, fit: "contain"))
} else {
  let shown = (PAGE: context counter(page).get().first(), NUMPAGES: context counter(page).final().first())
  text(
    size: piece.size_pt * 1pt, fill: if piece.color == none { black } else { rgb(piece.color) },
    weight: if piece.bold { "bold" } else { "regular" }, style: if piece.italic { "italic" } else { "normal" },
    shown.at(piece.field, default: piece.text),
  )
}

#let draw-lines(cell) = stack(spacing: 3.5pt, ..cell.lines.map(own => {
  align((left: left, center: center, right: right).at(own.align), own.pieces.map(draw-piece).join())
}))

#let draw-strip(strip) = {
  let ruled = 0.5pt + black
  let edges = (top: if strip.rule_above { ruled }, bottom: if strip.rule_below { ruled })
  if strip.widths.len() > 0 {
    let cells = strip.rows.flatten().map(cell => grid.cell(colspan: cell.cols, rowspan: cell.rows, draw-lines(cell)))
    let columns = strip.widths.map(share => share * 1fr)
    block(stroke: edges, grid(columns: columns, inset: 3.5pt, align: horizon, stroke: if strip.has_grid { ruled }, ..cells))
  } else {
    let at(side) = strip.rows.first().filter(cell => cell.lines.first().align == side).map(draw-lines).join()
    let sides = (at("left"), at("center"), at("right"))
    let shown = sides.filter(side => side != none)
    let columns = if sides.at(1) == none { (1fr, 0pt, auto) } else { (1fr, auto, 1fr) }
    let body = if shown.len() > 1 { grid(columns: columns, column-gutter: 4pt, align: bottom, ..sides) } else { shown.join() }
    block(width: 100%, stroke: edges, inset: (y: if shown.len() > 0 { 2.5pt } else { 0pt }), body)
  }
}

#let draw-lab(band) = stack(..band.strips.map(draw-strip))

#let lab = report.letterhead
#let of-page(name) = lab.at(if here().page() == 1 { "first_" + name } else { name })

#let page-line = {
  set text(size: 8.5pt, fill: luma(70))
  let number = if lab == none or not lab.numbers_pages { context [Page #counter(page).display("1 of 1", both: true)] }
  stack(
    spacing: 5pt,
    if lab == none { line(length: 100%, stroke: 0.4pt + rule) },
    grid(columns: (1fr, auto), column-gutter: 12pt, report.footer, number),
  )
}

// Gives `body` the height that is left for the text. The margins grow to hold the header and the footer.
#let on-paper(paper, body) = context {
  let across = (paper.width_pt - paper.left_pt - paper.right_pt) * 1pt
  let height(..bodies) = calc.max(..bodies.pos().map(own => measure(own, width: across).height))
  let (above, below) = if lab == none { (0pt, 24pt) } else { (lab.header_distance * 1pt, lab.footer_distance * 1pt) }
  let of-lab(name) = if lab == none { 0pt } else { height(draw-lab(lab.at(name)), draw-lab(lab.at("first_" + name))) }
  let top-margin = calc.max(paper.top_pt * 1pt, above + of-lab("header") + 14pt)
  let bottom-margin = calc.max(paper.bottom_pt * 1pt, below + of-lab("footer") + height(page-line) + 10pt)
  set page(
    width: paper.width_pt * 1pt, height: paper.height_pt * 1pt, header-ascent: 0pt, footer-descent: 0pt,
    margin: (left: paper.left_pt * 1pt, right: paper.right_pt * 1pt, top: top-margin, bottom: bottom-margin),
    header: if lab != none { context align(top, pad(top: above, draw-lab(of-page("header")))) },
    footer: align(bottom, pad(bottom: below, stack(if lab != none { context draw-lab(of-page("footer")) }, page-line))),
    background: if lab != none {
      context for picture in of-page("header").backdrops + of-page("footer").backdrops { place(center + horizon, draw-piece(picture)) }
    },
  )
  body(paper.height_pt * 1pt - top-margin - bottom-margin, across / 1pt)
}

#let title-block(across) = {
  text(size: if across > 600 { 20pt } else { 17pt }, weight: "bold", fill: navy, report.title)
  v(-8pt)
  line(length: 100%, stroke: 1pt + navy)
  if report.identity.len() > 0 {
    let entries = report.identity.map(((name, value)) => [#text(fill: luma(90), name + ":") #value])
    grid(columns: (1fr,) * 3, column-gutter: 12pt, row-gutter: 6pt, ..entries)
  }
}

// An exhibit of ten pages or more lists its sections.
#let contents(across) = context if counter(page).final().first() >= 10 {
  let entries = query(heading).map(it => link(it.location(), [#it.body #box(width: 1fr, repeat[ .]) #it.location().page()]))
  let rows = calc.ceil(entries.len() / if across > 600 { 3 } else { 2 })
  let lists = entries.chunks(rows).map(own => stack(spacing: 5pt, ..own))
  block(breakable: false, above: 1.3em, {
    block(below: 0.7em, text(size: 13pt, weight: "bold", fill: navy)[Contents])
    text(size: 9.5pt, grid(columns: (1fr,) * lists.len(), column-gutter: 24pt, ..lists))
  })
}

#show heading: set text(size: 13pt, fill: navy)
#show heading: set block(above: 1.3em, below: 0.7em)
#for (number, stretch) in report.stretches.enumerate() {
  on-paper(stretch.paper, (height, across) => {
    if number == 0 { title-block(across) }
    for (index, section) in stretch.sections.enumerate() {
      // Less the room for the section's heading.
      draw-section(section, height - 30pt, across)
      if number == 0 and index == 0 { contents(across) }
    }
  })
}
