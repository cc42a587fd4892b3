// The look of a report's PDF. `inputs` come in as text, so that no name is read as markup.
#let about = sys.inputs
#set document(title: about.title, date: none)
#let japanese = about.language == "ja"
#set text(font: ("Libertinus Serif", "Noto Sans CJK JP"), size: 10.5pt, lang: about.language)
#set text(font: ("Noto Sans CJK JP", "Libertinus Serif"), size: 9.5pt, cjk-latin-spacing: none) if japanese
#set par(justify: false, leading: if japanese { 0.75em } else { 0.58em })
// The Japanese font has no bold, so its outline is thickened.
#let heavy(body) = if japanese { text(stroke: 0.028em, body) } else { body }
#show strong: heavy
#show heading: heavy
#show emph: set text(font: ("Libertinus Serif", "Noto Sans CJK JP"))
#set smartquote(enabled: false)
#show heading: set block(above: 1.5em, below: 0.8em)
#show link: set text(fill: rgb("#005a8c"))
#set table(stroke: (_, y) => (bottom: if y == 0 { 0.6pt } else { 0.2pt + luma(200) }), inset: (x: 3.5pt, y: 3pt))
#show table: set text(size: if japanese { 7.5pt } else { 8.3pt })
#let small(body) = text(size: 0.89em, body)
#show table: it => {
  // A long key, such as catch_equation, may break rather than run into the next column.
  show "_": mark => mark + box()
  it
}
#show table.cell.where(y: 0): strong
#show figure: set block(breakable: true)
#set figure(numbering: none)
#let horizontalrule = line(length: 100%, stroke: 0.4pt)
#let caption(body) = block(sticky: true, above: 1.3em, below: 0.6em, small(body))
#let note(body) = block(width: 100%, inset: 7pt, fill: luma(243), stroke: (left: 2pt + rgb("#0072B2")), body)
#let warning(body) = block(width: 100%, inset: 7pt, fill: rgb("#fff3e6"), stroke: (left: 2pt + rgb("#D55E00")), body)
#let unbroken(body) = block(breakable: false, width: 100%, body)
#let whole(body) = layout(page => block(breakable: measure(body, width: page.width).height > 11cm, width: 100%, body))
#let chart(path, body) = block(breakable: false, above: 1.3em, below: 1.3em, width: 100%, {
  // Charts keep one scale, so that their text does too, unless they would not fit.
  layout(page => {
    let size = measure(image(path))
    let scale = calc.min(0.82, page.width / size.width, 20cm / size.height)
    align(center, image(path, width: size.width * scale))
  })
  small(body)
})
#let panel(..paths) = block(breakable: false, above: 1em, below: 1em, width: 100%, {
  set grid(columns: 3) if paths.pos().len() == 3
  set grid(columns: 1) if paths.pos().len() == 1
  align(center, grid(row-gutter: 0.2cm, ..paths.pos().map(path => image(path))))
})
// The summary sheet is one page. If it has too many words for that, its charts share one row.
#let sheet(body) = context {
  let charts(columns, width, gap) = {
    set grid(columns: columns, column-gutter: gap)
    set image(width: width)
    body
  }
  let usual = charts(2, 5cm, 1cm)
  let fits = here().position().y + measure(usual, width: 17cm).height < 27.2cm
  if fits { usual } else { charts(4, 4.1cm, 0.2cm) }
}
#let part(body) = block(sticky: true, above: 1em, below: 0.6em, text(size: 1.1em, body))

#set page(paper: "a4", margin: (x: 2cm, y: 2.3cm))
#page(align(horizon, {
  text(size: 13pt, about.series)
  v(0.3em)
  text(size: if japanese { 20pt } else { 25pt }, strong(about.title))
  v(0.1em)
  text(size: 14pt, emph(about.species))
  if about.byline != "" {
    v(0.8em)
    text(size: 12pt, about.byline)
  }
  v(1.5em)
  line(length: 100%, stroke: 0.6pt)
  text(size: 12pt, about.headline)
  v(0.6em)
  text(size: 12pt, strong(about.data))
}))
#set page(
  numbering: "1",
  header: text(size: 8.5pt, fill: luma(90), grid(columns: (auto, 1fr), gutter: 1em, about.title, align(right, about.data))),
)
#outline(title: about.contents, depth: 2)
#pagebreak()
