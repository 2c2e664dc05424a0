-- Gives each record of a link its role and its request; the twin of sniffer/pairing.py.
-- A record has number, raw, protocol, intact and side, and perhaps time, end_time, role and echo.
local Pairer = {}
Pairer.__index = Pairer

local MOST_PENDING_ON_A_WIRE, MOST_PENDING_ON_A_NETWORK = 4, 256
local ECHO_WITHIN, ECHOES_TO_BE_SURE = 0.03, 2
-- Seconds, at 9600 baud for want of the real speed. No device answers this soon.
local AT_ONCE = 2.5 * 10 / 9600
local SHARED = 0
local REQUEST, RESPONSE = "request", "response"

function Pairer.new(link, assignments, settings)
  return setmetatable({
    assignments = assignments, settings = settings, pending = {}, slowest = 0, echoes = 0,
    most_pending = link.network and MOST_PENDING_ON_A_NETWORK or MOST_PENDING_ON_A_WIRE,
    partial_echoes = 0, request_side = SHARED, reply_side = SHARED,
  }, Pairer)
end

local function gap_between(earlier, later)
  return later.time and earlier.end_time and later.time - earlier.end_time
end

function Pairer:is_partial_echo(record, request)
  local raw, whole = record.raw, request.record.raw
  if request.answered or request.echoed or #raw < 2 or #raw >= #whole then return false end
  if whole:sub(1, #raw) ~= raw and whole:sub(-#raw) ~= raw then return false end
  -- A reply that was cut short can start like its request, but it cannot come at once.
  local gap = gap_between(request.record, record)
  if not gap or gap < AT_ONCE then
    self.partial_echoes = self.partial_echoes + 1
    return true
  end
  local familiar = math.max(self.echoes, self.partial_echoes) >= ECHOES_TO_BE_SURE
  return gap <= ECHO_WITHIN and (familiar or record.side ~= request.record.side)
end

-- `heard` and the requests are tables of a record, its protocol's rules, its content and its key.
local function answers_last(heard, last)
  local rules = heard.rules
  if last.rules ~= rules or (last.answered and not rules.broadcast(last.content)) then
    return false
  end
  local damaged = not (heard.record.intact and last.record.intact)
  return (damaged and heard.key == last.key) or rules.answers(heard.content, last.content)
end

local function differing_bytes(one, other)
  local count = 0
  for i = 1, math.min(#one, #other) do
    if one:byte(i) ~= other:byte(i) then count = count + 1 end
  end
  return count
end

function Pairer:find_pending(like)
  for index, request in ipairs(self.pending) do
    if request.rules == like.rules and request.key == like.key then return request, index end
  end
end

function Pairer:drop_pending(like)
  local _, index = self:find_pending(like)
  if index then table.remove(self.pending, index) end
end

function Pairer:open(request)
  self:drop_pending(request)
  if #self.pending >= self.most_pending then table.remove(self.pending, 1) end
  self.pending[#self.pending + 1], self.last = request, request
end

function Pairer:answer(heard)
  local record, rules, request = heard.record, heard.rules, self:find_pending(heard)
  local last = self.last
  if request ~= last and last and last.rules == rules and rules.broadcast(last.content) then
    request = nil
  end
  if not (request and rules.answers(heard.content, request.content)) then
    request = last
    if not (request and answers_last(heard, request)) then return end
  end
  local asked = request.record
  local latency = gap_between(asked, record)
  if latency then
    if latency > rules.timeout then return end
    record.latency = latency > 0 and math.floor(latency * 1e6 + 0.5) / 1e6 or 0
    if record.latency > self.slowest and request == last and record.raw ~= asked.raw then
      self.slowest = record.latency
    end
  end
  record.reply_to, asked.reply_in = asked.number, asked.reply_in or record.number
  if record.address == "" then record.address = rules.address(request.content, self.settings) end
  request.answered = true
  if asked.intact then record.request, record.exchange = request.content, asked.exchange end
  if not record.intact then return end
  self:drop_pending(request)
  if request.repeats then
    self.echoes = self.echoes + 1
  elseif not request.echoed and record.raw ~= asked.raw then
    self.echoes, self.partial_echoes = 0, 0
  end
  local model = record.address and rules.model(heard.content, record.request or "") or ""
  if model ~= "" then
    self.assignments:learn(record.protocol.names.prefix, record.address, model)
  end
end

function Pairer:is_reply(heard, hint, request)
  local record, rules, asked = heard.record, heard.rules, request.record
  if not answers_last(heard, request) then return false end
  if record.side ~= asked.side then return true end
  local gap = gap_between(asked, record)
  local in_time = not gap or gap <= math.max(rules.patience, 2 * self.slowest)
  if not record.intact then
    return in_time and not (hint == REQUEST and #record.raw == #asked.raw)
  end
  local fits = rules.fits(heard.content, request.content)
  if not asked.intact then
    return in_time and (fits or differing_bytes(asked.raw, record.raw) <= 1)
  end
  if fits then return in_time or record.raw ~= asked.raw end
  return gap and gap <= rules.prompt and rules.resembles(heard.content, request.content)
end

-- The role of a frame that could be either, or that is too damaged to be believed.
function Pairer:decide(heard, hint, waiting)
  local record, rules, last = heard.record, heard.rules, self.last
  local asking, replying = self.request_side, self.reply_side
  if asking ~= SHARED and replying ~= SHARED and asking ~= replying and record.side ~= SHARED then
    return record.side == asking and REQUEST or RESPONSE
  end
  if not waiting and last and last.rules == rules and rules.broadcast(last.content) then
    waiting = record.raw ~= last.record.raw and last
  end
  if waiting and self:is_reply(heard, hint, waiting) then return RESPONSE end
  return hint or (rules.reply_alone(heard.content) and RESPONSE or REQUEST)
end

function Pairer:is_echo(heard, role, request)
  local record, rules, asked = heard.record, heard.rules, request.record
  if not record.intact then return self:is_partial_echo(record, request) end
  if record.raw ~= asked.raw or request.echoed then return false end
  local gap = gap_between(asked, record)
  if self.echoes >= ECHOES_TO_BE_SURE then return not gap or gap <= rules.patience end
  if role ~= REQUEST then
    -- It could be the reply, unless it came sooner than a device could have sent one.
    local at_once = gap and gap < AT_ONCE
    if rules.fits(heard.content, request.content) or not at_once then return false end
  end
  if record.side == asked.side and not (gap and gap <= ECHO_WITHIN) then return false end
  self.echoes = ECHOES_TO_BE_SURE
  return true
end

function Pairer:place_unknown(record)
  local last = self.last
  record.role = nil
  if record.raw == "" then
    self.pending, self.last = {}, nil
  elseif not Records.is_glitch(record.raw) then
    if last and record.echo == nil then record.echo = self:is_partial_echo(record, last) end
    -- These bytes may have been a request, whose reply must not go to an older one.
    self.pending = {last and not last.answered and last or nil}
  end
end

-- Sets role, echo, address, reply_to, latency, request and assignment, and a request's reply_in.
function Pairer:place(record)
  local protocol = record.protocol
  if not protocol then return self:place_unknown(record) end
  local rules, content = protocol.pairing, protocol.content(record.raw)
  local address = rules.address(content, self.settings)
  local key = rules.key and rules.key(content) or address
  local heard = {record = record, rules = rules, content = content, key = key}
  local role, last = record.role or rules.role(content), self.last
  if role == "" then role = nil end
  local waiting = last and not last.answered and last.rules == rules and last
  if waiting and not record.role and self:is_echo(heard, role, waiting) then record.echo = true end
  if record.intact or #record.raw >= protocol.framing.station[2] then record.address = address end
  heard.repeats = waiting and waiting.record.raw == record.raw
  if record.echo then
    role = REQUEST
    if waiting then waiting.echoed = true end
  elseif role and record.intact and not heard.repeats then
    self[role == REQUEST and "request_side" or "reply_side"] = record.side
  elseif not (record.role or (role and record.intact)) then
    role = self:decide(heard, role, waiting)
  end
  record.role = role
  if role == RESPONSE then
    self:answer(heard)
    if record.address == "" then record.address = nil end
  elseif not record.echo then
    self:open(heard)
  end
  record.assignment = record.address and self.assignments:of(protocol.names.prefix, record.address)
end

return Pairer
