#pragma once
// Plants that need a controller, built from components.

namespace settle::verifying {

inline constexpr const char* control_plants = R"(
connector Port Real head; flow Real q; end Port;
model Vessel
  parameter Real area = 10, first = 5, low = 2, high = 8;
  Port top, bottom;
  Real level(min = 0, max = 20, start = first, fixed = true);
equation
  area*der(level) = top.q + bottom.q;
  top.head = 0;
  bottom.head = level;
  assert(level >= low, "low");
  assert(level <= high, "high");
end Vessel;
model Feed
  parameter Real rate = 1;
  input Boolean open;
  Port outlet;
equation
  outlet.q = if open then -rate else 0;
end Feed;
model Drain
  parameter Real c = 0.1;
  input Boolean open;
  Port inlet;
equation
  inlet.q = if open then c*sqrt(inlet.head) else 0;
end Drain;
model Pump
  parameter Real rate = 1;
  input Boolean on;
  Port inlet, outlet;
equation
  inlet.q = if on then rate else 0;
  inlet.q + outlet.q = 0;
end Pump;

model Cascade "Each pump draws from the vessel before it"
  input Boolean supply, pump[2], draw;
  Vessel vessel[3];
  Feed feed(open = supply, rate = Settle.between(1.4, 1.5));
  Pump transfer[2](on = pump, rate = {1.1, 0.8});
  Drain drain(open = draw, c = Settle.between(0.1, 0.2));
equation
  connect(feed.outlet, vessel[1].top);
  for k in 1:2 loop
    connect(vessel[k].bottom, transfer[k].inlet);
    connect(transfer[k].outlet, vessel[k + 1].top);
  end for;
  connect(vessel[3].bottom, drain.inlet);
end Cascade;

model Farm "Vessels side by side"
  parameter Integer n = 2;
  input Boolean fill[n], draw[n];
  Vessel vessel[n];
  Feed feed[n](open = fill);
  Drain drain[n](open = draw, each c = Settle.between(0.02, 0.04));
equation
  connect(feed.outlet, vessel.top);
  connect(vessel.bottom, drain.inlet);
end Farm;

model SharedSupply
  extends Farm;
equation
  assert(not (fill[1] and fill[2]), "the supply serves one at a time");
end SharedSupply;

model Room "A unit that heats or cools, through a lag"
  type Mode = enumeration(off, heat, cool);
  parameter Real loss = Settle.between(0.9, 1.1);
  input Mode mode;
  input Boolean window;
  input Real outside(min = 5, max = 32, start = 20);
  Real T(start = 21, fixed = true), power(start = 0, fixed = true);
equation
  der(power) = (if mode == Mode.heat then 30 elseif mode == Mode.cool then -25 else 0) - power;
  100*der(T) = power + loss*(outside - T);
  assert(abs(T - 21) <= 3, "uncomfortable");
end Room;

model Batch "Fill, heat and drain, again and again"
  type Phase = enumeration(fill, heat, drain);
  parameter Real c = Settle.between(0.2, 0.3), power = Settle.between(1.8, 2.2);
  input Boolean pump, valve, heater, outlet;
  Real level(start = 1, fixed = true), T(start = 20, fixed = true);
  Phase phase(start = Phase.fill, fixed = true);
equation
  der(level) = (if pump and valve then 0.1 else 0) - (if outlet then c else 0);
  der(T) = (if heater then power else 0) + (if pump and valve then 0.1*(20 - T) else 0);
  when pre(phase) == Phase.fill and level >= 5 then phase = Phase.heat;
  elsewhen pre(phase) == Phase.heat and T >= 80 then phase = Phase.drain;
  elsewhen pre(phase) == Phase.drain and level <= 1 then phase = Phase.fill;
  end when;
  assert(level >= 0.5 and level <= 5.5, "level");
  assert(T <= 85, "too hot");
  assert(valve or not pump, "the pump runs against a closed valve");
  assert(not heater or level >= 4, "the heater runs dry");
end Batch;
)";

}  // namespace settle::verifying
