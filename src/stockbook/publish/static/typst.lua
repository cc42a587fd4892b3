-- Hand tables, figures and notes to the functions of report.typ.
local function wrap(opening, blocks, label)
  local wrapped = pandoc.Blocks({ pandoc.RawBlock("typst", opening .. "[") })
  wrapped:extend(blocks)
  wrapped:insert(pandoc.RawBlock("typst", label and ("] <" .. label .. ">") or "]"))
  return wrapped
end

function Table(table)
  if not table.attributes.fitted then -- Typst then sizes each column to its content
    table.colspecs = table.colspecs:map(function(column) return { column[1] } end)
  end
  table.classes:insert("typst:no-figure")
  return table
end

-- Typst is slow to measure a table, so it is spared those that are plainly short.
local function is_short(part)
  local short = true
  part:walk({ Table = function(table)
    local rows = table.bodies[1] and table.bodies[1].body or {}
    short = #rows <= 20
    for _, row in ipairs(rows) do
      for _, cell in ipairs(row.cells) do
        short = short and #pandoc.utils.stringify(cell.contents) <= 30
      end
    end
  end })
  return short and #pandoc.utils.stringify(part) < 4000
end

function Div(div)
  if div.classes:includes("sb-table") then
    -- Each part stays on one page with the caption and the title above it.
    local blocks, part, label = pandoc.Blocks({}), pandoc.Blocks({}), div.identifier
    for _, block in ipairs(div.content) do
      part:extend(block.t == "Table" and { block } or wrap("#caption", { block }))
      if block.t == "Table" then
        blocks:extend(wrap(is_short(part) and "#unbroken" or "#whole", part, label))
        part, label = pandoc.Blocks({}), nil
      end
    end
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
