-- What a link usually does, which tells a reply from a retry and from an echo; the twin of
-- sniffer/pairing/habits.py. `heard` and requests have a record, rules, content and key.
local Habits = {}
Habits.__index = Habits

-- Seconds. The line is never known here, so it is taken as 9600 baud.
local ECHO_WITHIN, COARSEST_TIMER, AT_ONCE = 0.02 + 0.01, 0.11, 2.5 * 10 / 9600
local ECHOES_TO_BE_SURE, MOST_ALIVE = 2, 4096
local SHARED, FORWARD = 0, 1

function Habits.new()
  return setmetatable({
    request_side = SHARED, reply_side = SHARED, alive = {}, alive_count = 0, echoes = 0,
    partial_echoes = 0,
  }, Habits)
end

function Habits.gap_between(earlier, later)
  return later.time and earlier.end_time and later.time - earlier.end_time
end
local gap_between = Habits.gap_between

local function alike(one, other)
  local differing = 0
  for i = 1, math.min(#one.raw, #other.raw) do
    if one.raw:byte(i) ~= other.raw:byte(i) then differing = differing + 1 end
  end
  return differing <= 1
end

local function device_of(request) return request.record.protocol.name .. " " .. request.key end

function Habits:set_alive(request, alive)
  local device = device_of(request)
  if (self.alive[device] or false) == alive then return end
  if alive and self.alive_count >= MOST_ALIVE then self.alive, self.alive_count = {}, 0 end
  self.alive[device], self.alive_count = alive or nil, self.alive_count + (alive and 1 or -1)
end

function Habits:learn(request, reply, last)
  local latency = reply.latency
  self:set_alive(request, true)
  if reply.raw == request.record.raw then
    if latency and latency > 2 * (self.slowest or 0) then self.slow_copy = reply end
    return
  end
  self.reply_side, self.slow_copy = reply.side, nil
  if last and latency and latency > (self.slowest or -1) then self.slowest = latency end
  if request.repeats and not latency then
    self.echoes = self.echoes + 1
  elseif not request.echoed then
    self.echoes, self.partial_echoes = 0, 0
  end
end

function Habits:knows_sides()
  local asking, replying = self.request_side, self.reply_side
  return asking ~= SHARED and replying ~= SHARED and asking ~= replying
end

function Habits:only_sends(record) return record.side == FORWARD and self.reply_side ~= FORWARD end

function Habits:is_out_of_step(record, prompt)
  local slow = self.slow_copy
  self.slow_copy = nil
  local gap = slow and slow.raw == record.raw and gap_between(slow, record)
  return gap and gap <= prompt and slow.latency > COARSEST_TIMER + 2 * gap
end

function Habits:is_reply(heard, hint, request)
  local record, rules, asked = heard.record, heard.rules, request.record
  local gap, limit = gap_between(asked, record), math.max(rules.patience, 2 * (self.slowest or 0))
  if record.side ~= asked.side then
    return record.raw ~= asked.raw or record.side ~= FORWARD or (gap or 0) <= limit
  end
  if record.raw == asked.raw then
    if self:only_sends(record) then return false end
    if self.slowest and not self.alive[device_of(request)] then
      limit = math.min(limit, math.max(3 * self.slowest, self.slowest + COARSEST_TIMER))
    end
  end
  local in_time = (gap or 0) <= limit
  if not record.intact then
    return in_time and not (hint == "request" and #record.raw == #asked.raw and alike(asked, record))
  end
  local fits = rules.fits(heard.content, request.content)
  if not asked.intact then return in_time and (fits or alike(asked, record)) end
  if fits then return in_time or not rules.lookalike(heard.content, request.content) end
  return gap and gap <= rules.prompt and rules.resembles(heard.content, request.content)
end

function Habits:is_echo(heard, hint, request)
  local record, asked = heard.record, request.record
  if record.raw ~= asked.raw or request.echoed or self:only_sends(record) then return false end
  local gap, came_back = gap_between(asked, record), record.side ~= asked.side
  if self.echoes >= ECHOES_TO_BE_SURE then return came_back or (gap or 0) <= COARSEST_TIMER end
  if hint ~= "request" then
    -- It could be the reply, unless it came sooner than a device could have sent one.
    local at_once = gap and gap < AT_ONCE
    if request.rules.fits(heard.content, request.content) or not at_once then return false end
  end
  if not (came_back or (gap and gap <= ECHO_WITHIN)) then return false end
  self.echoes = ECHOES_TO_BE_SURE
  return true
end

function Habits:is_partial_echo(record, request)
  local raw, whole = record.raw, request.record.raw
  if request.answered or request.echoed or #raw < 2 or #raw >= #whole then return false end
  local is_start = whole:sub(1, #raw) == raw
  if not is_start and whole:sub(-#raw) ~= raw then return false end
  -- A reply that was cut short can start like its request, but it cannot come at once.
  local gap = gap_between(request.record, record)
  if not gap or gap < AT_ONCE or not is_start then
    self.partial_echoes = self.partial_echoes + 1
    return true
  end
  local familiar = math.max(self.echoes, self.partial_echoes) >= ECHOES_TO_BE_SURE
  return gap <= ECHO_WITHIN and (familiar or record.side ~= request.record.side)
end

return Habits
