// What layout.typ and pictures.typ share: colours, styled text, formulas, and a drawing with its legend.
#let ink = rgb("#1f2933")
#let accent = rgb("#14476b")
#let quiet = rgb("#5b6570")
#let rule = rgb("#c3c9d0")
#let tones = (good: rgb("#00694d"), bad: rgb("#b23a00"), doubt: rgb("#8a5a00"), plain: accent)
#let serif = "Libertinus Serif"
#let sans = "DejaVu Sans"

// A word too long for a table's cell may break anywhere.
#let typed(string, room: 30) = if string.len() <= room { string } else {
  show regex("[^\\s/-]{" + str(room + 1) + ",}"): word => word.text.clusters().join(box())
  string
}

#let dots(width) = box(width: width, height: 0.6em, stroke: (bottom: (paint: ink, thickness: 0.6pt, dash: "dotted")))

#let span(style, string, room) = {
  if style == "plain" { typed(string, room: room) }
  else if style == "strong" { strong(typed(string)) }
  else if style == "italic" { emph(string) }
  else if style == "sub" { sub(typographic: false, size: 0.72em, baseline: 0.2em, string) }
  else if style == "code" { text(font: "DejaVu Sans Mono", size: 0.8em, typed(string)) }
  else if style == "break" { linebreak() }
  else if style == "blank" { dots(38mm) }
  else { text(fill: tones.at(style), weight: "bold", string) }
}

#let rich(value, room: 30) = {
  if type(value) == str { typed(value, room: room) } else { value.map(pair => span(..pair, room)).join() }
}

#let formula(notation) = math.equation(math.display(eval(notation, mode: "math")))

#let swatch(entry) = {
  let symbol = entry.symbol
  let fill = if symbol.fill != none { rgb(symbol.fill).transparentize((1 - symbol.fill_opacity) * 100%) }
  let pen = (paint: rgb(symbol.colour), thickness: symbol.width_px * 0.6pt, dash: if symbol.dashed { (3pt, 1.5pt) })
  let size = calc.min(symbol.size_px * 0.25mm, 2.8mm)
  box(width: 7mm, height: 2mm, align(center + horizon, if entry.kind == "line" {
    line(length: 7mm, stroke: pen)
  } else if entry.kind == "polygon" {
    rect(width: 6.5mm, height: 2.8mm, fill: fill, stroke: pen)
  } else {
    let corners = (circle: 24, triangle: 3, square: 4, diamond: 4).at(symbol.marker)
    let shape = polygon.regular(vertices: corners, size: size * 1.2, fill: fill, stroke: pen)
    if symbol.marker == "diamond" { rotate(45deg, shape) } else { shape }
  }))
}

#let label-over(label, height) = {
  let words = text.with(font: sans, size: label.size_pt * 1pt, weight: if label.is_strong { "bold" } else { "regular" })
  let halo = words(stroke: (paint: white.transparentize(15%), thickness: 1.5pt, join: "round"), fill: white, label.text)
  for layer in (pdf.artifact(halo), words(label.text)) {
    place(dx: label.x_mm * 1mm - 60mm, dy: height - label.y_mm * 1mm - 3mm, box(
      width: 120mm, height: 6mm, align(center + horizon, layer),
    ))
  }
}

#let drawing(it) = {
  let (width, height) = (it.width_mm * 1mm, it.height_mm * 1mm)
  align(center, block(width: width, height: height, {
    for file in it.files { place(top + left, image(file, width: width, height: height, fit: "stretch")) }
    for label in it.labels { place(top + left, label-over(label, height)) }
  }))
  if it.legend.len() > 0 {
    set text(8.5pt)
    set par(leading: 0.4em)
    block(above: 3mm, grid(
      columns: (8.5mm, 1fr) * 3, row-gutter: 2.1mm, inset: (right: 1.5mm),
      ..it.legend.map(entry => (swatch(entry), rich(entry.label))).flatten(),
    ))
  }
}
