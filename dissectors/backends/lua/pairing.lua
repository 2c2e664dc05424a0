-- Gives each record of a link its role and its request; the twin of sniffer/pairing/pairer.py.
-- A record has number, raw, protocol, intact and side, and perhaps time, end_time, role and echo.
local Pairer = {}
Pairer.__index = Pairer

local MOST_PENDING_ON_A_WIRE, MOST_PENDING_ON_A_NETWORK = 4, 256
local SHARED = 0
local REQUEST, RESPONSE = "request", "response"

function Pairer.new(link, assignments, settings)
  return setmetatable({
    assignments = assignments, settings = settings, pending = {}, habits = Habits.new(),
    most_pending = link.network and MOST_PENDING_ON_A_NETWORK or MOST_PENDING_ON_A_WIRE,
  }, Pairer)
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
  local latency = Habits.gap_between(asked, record)
  if latency then
    if latency > rules.timeout then return end
    record.latency = latency > 0 and math.floor(latency * 1e6 + 0.5) / 1e6 or 0
  end
  record.reply_to, asked.reply_in = asked.number, asked.reply_in or record.number
  if record.address == "" then record.address = rules.address(request.content, self.settings) end
  request.answered = true
  if asked.intact then record.request, record.exchange = request.content, asked.exchange end
  if not record.intact then return end
  self:drop_pending(request)
  self.habits:learn(request, record, request == last)
  local model = record.address and rules.model(heard.content, record.request or "") or ""
  if model ~= "" then
    self.assignments:learn(record.protocol.names.prefix, record.address, model)
  end
end

-- The role of a frame that could be either, or that is too damaged to be believed.
function Pairer:decide(heard, hint)
  local record, rules, habits, last = heard.record, heard.rules, self.habits, self.last
  if record.side ~= SHARED and habits:knows_sides() then
    return record.side == habits.request_side and REQUEST or RESPONSE
  end
  if habits:is_out_of_step(record, rules.prompt) then return RESPONSE end
  if last and not (last.answered and record.raw == last.record.raw) and answers_last(heard, last)
    and habits:is_reply(heard, hint, last) then return RESPONSE end
  return hint or (rules.reply_alone(heard.content) and RESPONSE or REQUEST)
end

function Pairer:place_unknown(record)
  local last = self.last
  record.role = nil
  if record.raw == "" then
    self.pending, self.last = {}, nil
  elseif not Records.is_glitch(record.raw) then
    if last and record.echo == nil then record.echo = self.habits:is_partial_echo(record, last) end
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
  local habits, waiting = self.habits, last and not last.answered and last
  if waiting and not record.role then
    if record.intact then
      record.echo = habits:is_echo(heard, role, waiting)
    else
      record.echo = habits:is_partial_echo(record, waiting)
    end
  end
  if record.intact or #record.raw >= protocol.framing.station[2] then record.address = address end
  heard.repeats = waiting and waiting.record.raw == record.raw
  if record.echo then
    role = REQUEST
    if waiting then waiting.echoed = true end
  elseif role and record.intact and not heard.repeats then
    habits[role == REQUEST and "request_side" or "reply_side"] = record.side
  elseif not (record.role or (role and record.intact)) then
    role = self:decide(heard, role)
  end
  record.role = role
  if role == RESPONSE then
    self:answer(heard)
    if record.address == "" then record.address = nil end
  elseif not record.echo then
    if waiting then habits:set_alive(waiting, false) end
    self:open(heard)
  end
  record.assignment = record.address and self.assignments:of(protocol.names.prefix, record.address)
end

return Pairer
