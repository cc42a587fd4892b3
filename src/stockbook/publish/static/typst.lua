-- Hand tables, figures and notes to the functions of report.typ.
local function wrap(opening, blocks, label)
  local closing = label and ("] <" .. label .. ">") or "]"
  return pandoc.Blocks({ pandoc.RawBlock("typst", opening .. "[") }) .. blocks .. { pandoc.RawBlock("typst", closing) }
end

function Table(table)
  -- Typst then sizes each column to its content, and wraps text rather than clip it.
  table.colspecs = table.colspecs:map(function(column) return { column[1] } end)
  table.classes:insert("typst:no-figure")
  return table
end

function Div(div)
  if div.classes:includes("sb-table") then
    local blocks = wrap("#whole", wrap("#caption", { div.content[1] }) .. { div.content[2] }, div.identifier)
    for i = 3, #div.content do blocks = blocks .. wrap("#whole", { div.content[i] }) end
    return blocks
  elseif div.classes:includes("admonition") then
    return wrap(div.classes:includes("warning") and "#warning" or "#note", div.content)
  end
  return div.content
end

function Figure(figure)
  local path
  figure:walk({ Image = function(image) path = image.src end })
  return wrap('#chart("' .. path .. '")', figure.caption.long, figure.identifier ~= "" and figure.identifier or nil)
end

-- Typst reads "/ " or "= " at the start of a cell as markup, so text goes in as a string.
function Str(text)
  if text.text:match("^[%w,]+$") then return nil end
  return pandoc.RawInline("typst", '#"' .. text.text:gsub('[\\"]', "\\%0") .. '";')
end
