// Each figure and formula of document.json on a page of its own size, for documents that take them as images.
#import "parts.typ": *
#let data = json("document.json")

#set text(font: (serif, sans), size: 10.5pt, lang: data.language, fill: ink, hyphenate: false)
#for entry in data.blocks {
  if entry.kind == "figure" {
    page(width: 170mm, height: auto, margin: (bottom: 1.5mm, rest: 0mm), drawing(entry))
  } else if entry.kind == "formulas" {
    for (notation, _) in entry.rows {
      page(width: auto, height: auto, margin: 1mm, text(top-edge: "bounds", bottom-edge: "bounds", formula(notation)))
    }
  }
}
