-- Hand tables, figures and notes to the functions of report.typ.
local function wrap(opening, blocks, label)
  local wrapped = pandoc.Blocks({ pandoc.RawBlock("typst", opening .. "[") })
  wrapped:extend(blocks)
  wrapped:insert(pandoc.RawBlock("typst", label and ("] <" .. label .. ">") or "]"))
  return wrapped
end

function Table(table)
  -- Typst then sizes each column to its content, and wraps text rather than clip it.
  table.colspecs = table.colspecs:map(function(column) return { column[1] } end)
  table.classes:insert("typst:no-figure")
  return table
end

function Div(div)
  if div.classes:includes("sb-table") then
    local first = wrap("#caption", { div.content[1] })
    first:insert(div.content[2])
    local blocks = wrap("#whole", first, div.identifier)
    for i = 3, #div.content do blocks:extend(wrap("#whole", { div.content[i] })) end
    return blocks
  elseif div.classes:includes("sb-panel") then
    local paths = {}
    div:walk({ Image = function(image) paths[#paths + 1] = '"' .. image.src .. '"' end })
    return pandoc.RawBlock("typst", "#panel(" .. table.concat(paths, ", ") .. ")")
  elseif div.classes:includes("sb-part") then
    local blocks = wrap("#part", { div.content:remove(1) })
    blocks:extend(div.content)
    return blocks
  elseif div.classes:includes("sb-sheet") then
    local blocks = wrap("#sheet", div.content)
    blocks:insert(pandoc.RawBlock("typst", "#pagebreak(weak: true)"))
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
