// The look of a report's PDF. `inputs` come in as text, so that no name is read as markup.
#let about = sys.inputs
#set document(title: about.title, date: none)
#set text(font: ("Libertinus Serif", "Noto Sans CJK JP"), size: 10.5pt, lang: "en")
#set par(justify: false, leading: 0.58em)
#set smartquote(enabled: false)
#show heading: set block(above: 1.5em, below: 0.8em)
#show link: set text(fill: rgb("#005a8c"))
#set table(stroke: (_, y) => (bottom: if y == 0 { 0.6pt } else { 0.2pt + luma(200) }), inset: (x: 3.5pt, y: 3pt))
#show table: set text(size: 8.3pt)
#show table: it => {
  // A long key, such as catch_equation, may break rather than run into the next column.
  show "_": mark => mark + box()
  it
}
#show table.cell.where(y: 0): strong
#show figure: set block(breakable: true)
#set figure(numbering: none)
#let horizontalrule = line(length: 100%, stroke: 0.4pt)
#let caption(body) = block(sticky: true, above: 1.3em, below: 0.6em, text(size: 9.3pt, body))
#let note(body) = block(width: 100%, inset: 7pt, fill: luma(243), stroke: (left: 2pt + rgb("#0072B2")), body)
#let warning(body) = block(width: 100%, inset: 7pt, fill: rgb("#fff3e6"), stroke: (left: 2pt + rgb("#D55E00")), body)
#let whole(body) = layout(page => block(breakable: measure(body, width: page.width).height > 11cm, width: 100%, body))
#let chart(path, body) = block(breakable: false, above: 1.3em, below: 1.3em, width: 100%, {
  // Charts keep one scale, so that their text does too, unless they would not fit.
  layout(page => {
    let size = measure(image(path))
    let scale = calc.min(0.82, page.width / size.width, 20cm / size.height)
    align(center, image(path, width: size.width * scale))
  })
  text(size: 9.3pt, body)
})

#set page(paper: "a4", margin: (x: 2cm, y: 2.3cm))
#page(align(horizon, {
  text(size: 13pt)[Stock assessment]
  v(0.3em)
  text(size: 25pt, weight: "bold", about.title)
  v(0.1em)
  text(size: 14pt, style: "italic", about.species)
  v(1.5em)
  line(length: 100%, stroke: 0.6pt)
  text(size: 12pt, about.headline)
  v(0.6em)
  text(size: 12pt, weight: "bold", about.data)
}))
#set page(
  numbering: "1",
  header: text(size: 8.5pt, fill: luma(90), about.title + h(1fr) + about.data),
)
#outline(title: "Contents", depth: 2)
#pagebreak()
