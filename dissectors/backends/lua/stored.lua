-- Reads one packet of a bustap capture. docs/stored-format.md gives the bytes.
local DISSECTOR_TAG, DIRECTION_TAG, RECORD_TAG, VERSION, HEAD = 12, 35, 0x4254, 1, 16
local ROLES = {["\0\0\0\0"] = "request", ["\0\0\0\1"] = "response"}
local INTEGER_SIZES = {[0xCC] = 1, [0xCD] = 2, [0xCE] = 4, [0xCF] = 8}

local by_tag = {}
for _, protocol in ipairs(PROTOCOLS) do by_tag[protocol.dissector] = protocol end

local function number_after(data, at, size)
  return F.big_endian(data:sub(at + 1, at + size)), at + size + 1
end

-- The MessagePack value at a position, and the position after it. Only the types that we write,
-- and of an array only the `most` first items.
local function unpack_value(data, at, most)
  local code = data:byte(at) or 0xC0
  if code < 0x80 then return code, at + 1 end
  if code == 0xCB then return F.ieee_float(data:sub(at + 1, at + 8)), at + 9 end
  if INTEGER_SIZES[code] then return number_after(data, at, INTEGER_SIZES[code]) end
  local count, start = code % (code < 0xA0 and 16 or 32), at + 1
  if code == 0xD9 then count, start = number_after(data, at, 1) end
  if code == 0xDA then count, start = number_after(data, at, 2) end
  if (code >= 0xA0 and code < 0xC0) or code == 0xD9 or code == 0xDA then
    return data:sub(start, start + count - 1), start + count
  end
  if code < 0x90 or code >= 0xA0 then return code == 0xC3, at + 1 end
  local items = {}
  for i = 1, math.min(count, most or count, #data - at) do
    items[i], start = unpack_value(data, start)
  end
  return items, start
end

local function typed(value, kind) return type(value) == kind and value or nil end

local function finite(value)
  return typed(value, "number") and value - value == 0 and value or nil
end

local function split_tags(packet)
  local tags, at = {}, 0
  while at + 4 <= #packet do
    local tag, length = number_after(packet, at, 2), number_after(packet, at + 2, 2)
    if tag == 0 then return tags, math.min(at + 4 + length, #packet) end
    tags[tag], at = packet:sub(at + 5, at + 4 + length), at + 4 + length
  end
end

-- The record, its link's name and whether that is a network; nil for another program's packet.
return function(packet)
  local tags, offset = split_tags(packet)
  local tag = tags and tags[RECORD_TAG] or ""
  if #tag < HEAD or tag:sub(1, 2) ~= "bt" or tag:byte(3) > VERSION then return nil end
  -- Only a mark needs the items after the times, and the reads among them can be many.
  local ok, details = pcall(unpack_value, tag, HEAD + 1, offset < #packet and 5 or 7)
  local link = ok and typed(details, "table") and typed(details[1], "table")
  if not link then return nil end
  local flags, stream = tag:byte(4), F.escaped(typed(link[1], "string") or "")
  local record = {
    raw = packet:sub(offset + 1), offset = offset, stream = stream, side = 0,
    protocol = by_tag[(tags[DISSECTOR_TAG] or ""):match("^[%w_]*")],
    role = ROLES[tags[DIRECTION_TAG]], echo = flags % 2 == 1, intact = flags % 8 >= 4,
    time = finite(details[4]), end_time = finite(details[5]),
    reason = typed(details[7], "string") or "",
  }
  return record, tag:sub(5, 8) .. stream, link[3] == true
end
