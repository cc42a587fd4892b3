-- Small type in tables, so that a block of twelve years fits the page.
function Table(table)
  return table:walk({
    Plain = function(cell)
      local text = pandoc.utils.stringify(cell):gsub("&", "&amp;"):gsub("<", "&lt;"):gsub(">", "&gt;")
      if #cell.content:filter(function(inline) return inline.t == "Math" end) > 0 then return nil end
      local run = '<w:r><w:rPr><w:sz w:val="15"/></w:rPr><w:t xml:space="preserve">' .. text .. "</w:t></w:r>"
      return pandoc.Plain({ pandoc.RawInline("openxml", run) })
    end,
  })
end
