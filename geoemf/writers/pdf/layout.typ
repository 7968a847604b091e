// Sets document.json. Strings from it are shown and never evaluated, but for the catalogues' own formulas.
#import "parts.typ": *
#let data = json("document.json")

#let shortened(string, most) = {
  let letters = string.clusters()
  if letters.len() > most { letters.slice(0, most - 1).join() + "…" } else { string }
}
#let note(value) = if value.len() > 0 { block(above: 1.8mm, width: 100%, align(left, text(8pt, quiet, rich(value)))) }

#set document(title: (data.title, data.site_name).filter(part => part != "").join(": "), date: none)
#set text(font: (serif, sans), size: 10.5pt, lang: data.language, fill: ink, hyphenate: false)
#set par(leading: 0.58em, spacing: 0.95em)
#set list(indent: 1mm, body-indent: 2mm, spacing: 0.75em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 23mm, bottom: 22mm),
  header: context if here().page() > 1 {
    set text(8.5pt, quiet)
    block(stroke: (bottom: 0.4pt + rule), inset: (bottom: 1.6mm), grid(
      columns: (auto, 1fr), column-gutter: 6mm, align: (left, right), data.title, typed(shortened(data.site_name, 60)),
    ))
  },
  footer: context {
    set text(8pt, quiet)
    grid(
      columns: (auto, 1fr, auto), column-gutter: 6mm, align: (left, center, right),
      data.program, typed(shortened(data.notice, 200)), counter(page).display("1 / 1", both: true),
    )
  },
)
#show regex("(\\b(k?m|MHz|GHz|dB)|[%°])-\\p{Ll}{1,4}\\b"): box // a unit keeps its suffix, as in Hungarian
#show heading.where(level: 1): set text(13.5pt, accent)
#show heading.where(level: 1): set block(above: 7.5mm, below: 3.4mm)
#show heading.where(level: 2): set text(11pt, accent)
#show heading.where(level: 2): set block(above: 5mm, below: 2.8mm)

#let cover(it) = {
  v(14mm)
  block(stroke: (bottom: 1.2pt + accent), inset: (bottom: 5mm), width: 100%, below: 6mm, {
    block(text(25pt, accent, weight: "bold", data.title), below: 5mm)
    let name = if data.site_name == "" { dots(90mm) } else { typed(data.site_name) }
    block(text(if data.site_name.len() > 90 { 12pt } else { 17pt }, name), below: 4mm)
    text(11.5pt, quiet, rich(it.subtitle))
  })
}

#let chapter-heading(it) = {
  let number = if it.number.len() > 0 { box(width: 1.9em, rich(it.number)) + " " }
  heading(level: it.level, hanging-indent: if number == none { 0em } else { 2.15em }, number + rich(it.text))
}

#let contents(it) = {
  show outline.entry: set block(above: 0.62em)
  block(above: 9mm, breakable: false, outline(title: rich(it.title), depth: 1))
}

#let facts(it) = block(above: 3mm, below: 4mm, breakable: it.may_break, {
  set text(10pt)
  table(
    columns: (43%, 57%),
    stroke: (_, y) => (top: if y > 0 { 0.3pt + rule }),
    inset: (left: 0mm, right: 3mm, y: 1.5mm),
    ..it.rows.map(((label, value)) => (text(quiet, rich(label)), rich(value))).flatten(),
  )
})

#let formulas(it) = block(above: 4mm, below: 4mm, breakable: false, grid(
  columns: (47%, 53%), align: horizon + left, inset: (left: 4mm, y: 2.2mm),
  ..it.rows.map(((notation, meaning)) => (formula(notation), text(9.5pt, rich(meaning)))).flatten(),
))

#let callout(it) = {
  let colour = tones.at(it.tone)
  block(
    width: 100%, above: 4mm, below: 4mm, inset: (x: 3.5mm, y: 3mm), breakable: false,
    fill: colour.lighten(93%), stroke: (left: 2.2pt + colour), rich(it.text),
  )
}

#let column-title(column, has-units) = {
  strong(rich(column.title))
  if has-units { linebreak() + text(quiet, column.unit + "\u{a0}" * int(column.unit == "")) }
}

#let data-table(it) = block(above: 4.5mm, below: 5mm, breakable: it.may_break, {
  set text(if it.columns.len() > 10 { 8.5pt } else { 9pt })
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  // The caption is part of the header, so that every page of a long table has it.
  let captions = int(it.caption.len() > 0)
  let title-rows = captions + int(it.groups.len() > 0) + 1
  let total-width = it.columns.map(column => column.width).sum()
  let letters(column) = calc.max(int((170 * column.width / total-width - 3) / 1.7), 6)
  let rooms = it.columns.map(column => if column.align == "left" { letters(column) } else { 30 })
  let has-units = it.columns.any(column => column.unit != "")
  let follows-figures(x) = x > 0 and it.columns.at(x).align == "left" and it.columns.at(x - 1).align == "right"
  table(
    columns: it.columns.map(column => column.width * 1fr),
    align: it.columns.map(column => (left: left, center: center, right: right).at(column.align)),
    stroke: none,
    inset: (x, _) => (left: if follows-figures(x) { 3mm } else { 1mm }, right: 1.2mm, y: 1.15mm),
    fill: (_, y) => if y < captions { none } else if y < title-rows { accent.lighten(88%) } else if calc.odd(y - title-rows) { luma(246) },
    table.header(
      ..captions * (table.cell(
        colspan: it.columns.len(), align: left, inset: (x: 0mm, bottom: 2mm), text(9.5pt, rich(it.caption)),
      ),),
      table.hline(stroke: 0.7pt + accent),
      ..it.groups.map(((title, count)) => table.cell(
        colspan: count, align: center + bottom, strong(rich(title)),
        stroke: (bottom: if title.len() > 0 { 0.3pt + quiet }),
      )),
      ..it.columns.map(column => table.cell(align: bottom, column-title(column, has-units))),
      table.hline(stroke: 0.4pt + accent),
    ),
    ..it.rows.map(row => row.zip(rooms).map(((cell, room)) => rich(cell, room: room))).flatten(),
    ..if it.total.len() > 0 { (table.hline(stroke: 0.4pt + accent), ..it.total.map(cell => strong(rich(cell)))) },
    table.hline(stroke: 0.7pt + accent),
  )
  note(it.note)
})

#let form(it) = block(sticky: it.leads_on, {
  set text(9pt)
  set table.cell(breakable: false)
  table(
    columns: (12mm, 68mm, 1fr), stroke: 0.3pt + rule, inset: (x: 1.6mm, y: 1.25mm),
    ..it.rows.map(row => if row.len() == 2 {
      let shaded = table.cell.with(fill: accent.lighten(88%))
      (shaded(strong(row.first())), shaded(colspan: 2, strong(rich(row.last()))))
    } else { row.map(rich) }).flatten(),
  )
})

#let picture(it) = block(above: 4.5mm, below: 5mm, breakable: false, width: 100%, {
  drawing(it)
  block(above: 4.2mm, text(9.5pt, rich(it.caption)))
  note(it.note)
})

#let signature(it) = block(above: 4mm, breakable: false, width: 100%, stroke: 0.6pt + accent, inset: 5mm, {
  for paragraph in it.statement { par(justify: true, rich(paragraph)) }
  v(13mm)
  grid(
    columns: (1fr,) * it.lines.len(), column-gutter: 7mm, row-gutter: 1.8mm, align: center,
    ..it.lines.map(_ => dots(100%)), ..it.lines.map(line => text(9pt, quiet, rich(line))),
  )
})

#let setters = (
  cover: cover,
  contents: contents,
  page_break: _ => pagebreak(weak: true),
  heading: chapter-heading,
  paragraph: it => block(sticky: it.leads_on, width: 100%, par(justify: true, rich(it.text))),
  items: it => list(..it.items.map(rich)),
  note: it => note(it.text),
  facts: facts,
  formulas: formulas,
  callout: callout,
  table: data-table,
  form: form,
  figure: picture,
  signature: signature,
)
#for entry in data.blocks { setters.at(entry.kind)(entry) }
