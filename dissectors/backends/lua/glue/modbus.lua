-- Hands Modbus frames to Wireshark's own dissectors.
local DEVICE_PORT, FIRST_MASTER_PORT, MASTER_PORTS = 502, 49152, 16384
local STRAY_PORTS = {request = 49150, response = 49151}
local rtu, tcp = Dissector.get("mbrtu"), Dissector.get("mbtcp")

-- The role that Wireshark's RTU dissector will assume, having no port to go by. It cannot tell
-- for most functions, and it refuses broadcasts and four-byte frames.
local function assumed_role(message)
  local unit, code, first = message:byte(1, 3)
  local is_short = #message == 6
  if unit == 0 or #message < 3 then return nil end
  if code >= 128 then return "response" end
  if code == 1 or code == 2 then return is_short and first ~= 3 and "request" or "response" end
  if code == 3 or code == 4 then return is_short and "request" or "response" end
  if code == 15 or code == 16 then return is_short and "response" or "request" end
end

local function two_bytes(high, low) return string.char(high % 256, low % 256) end

local function call(dissector, tvb, record, pinfo, tree)
  local source, destination = pinfo.src_port, pinfo.dst_port
  -- The ports give the role. With a port for each exchange, Wireshark pairs frames as we do.
  local master = STRAY_PORTS[record.role]
  if record.exchange then master = FIRST_MASTER_PORT + record.exchange % MASTER_PORTS end
  local asks = record.role == "request"
  pinfo.src_port, pinfo.dst_port = asks and master or DEVICE_PORT, asks and DEVICE_PORT or master
  -- Wireshark marks a malformed frame itself; uncaught, it would be blamed on Lua as well.
  pcall(dissector.call, dissector, tvb, pinfo, tree)
  pinfo.src_port, pinfo.dst_port = source, destination
end

-- `range` has the record's bytes, and `item` is its line in the tree.
return function(record, range, item, pinfo, tree)
  local name, fields = record.protocol.name, Fields.record
  if name == "modbus-tcp" then return call(tcp, range:tvb(), record, pinfo, tree) end
  local is_ascii, content = name == "modbus-ascii", record.protocol.content(record.raw)
  local message = content:sub(1, is_ascii and -2 or -3)
  if #message < 2 then return end
  if is_ascii then item:add(fields.lrc, range:range(2 * #content - 1, 2), content:byte(-1)) end
  if assumed_role(message) == record.role then
    local crc = is_ascii and F.crc_modbus(message)
    local framed = crc and ByteArray.new(message .. two_bytes(crc, math.floor(crc / 256)), true)
    return call(rtu, framed and framed:tvb("As Modbus RTU") or range:tvb(), record, pinfo, tree)
  end
  item:add(fields.rtu_unit, is_ascii and range:range(1, 2) or range:range(0, 1), message:byte(1))
  if not is_ascii then item:add(fields.rtu_crc, range:range(#message, 2)) end
  local header = "\0\0\0\0" .. two_bytes(math.floor(#message / 256), #message)
  call(tcp, ByteArray.new(header .. message, true):tvb("As Modbus/TCP"), record, pinfo, tree)
end
