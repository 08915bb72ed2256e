model DosingTank "A tank that gives one dose on demand, with its requirements as an automaton (Valisuo, Table 26)"
  type Step = enumeration(rest, empty, wait, fill);
  parameter Real c = Settle.between(0.3, 0.4) "Of the outlet valve";
  input Boolean v1 "The inlet is open";
  input Boolean v2 "The outlet is open";
  input Boolean demand "A button: liquid is wanted";
  input Boolean confirm "A button: the wait is over";
  Real h(min = 0, max = 100, start = 9, fixed = true) "Level";
  Real outflow = if v2 then c*sqrt(h) else 0;
  Step step(start = Step.rest, fixed = true);
  Boolean idle = step == Step.rest or step == Step.wait;
equation
  10*der(h) = (if v1 then 1 else 0) - outflow;

  // How the steps follow each other.
  when pre(step) == Step.rest and edge(demand) then
    step = Step.empty;
  elsewhen pre(step) == Step.empty and h <= 4 then
    step = Step.wait;
  elsewhen pre(step) == Step.wait and edge(confirm) then
    step = Step.fill;
  elsewhen pre(step) == Step.fill and h >= 9 then
    step = Step.rest;
  end when;

  // What must be true in them.
  if step == Step.empty then
    assert(outflow > 0, "there must be outflow");
  elseif step == Step.fill then
    assert(der(h) > 0, "the level must rise");
  else
    assert(outflow <= 0 and der(h) <= 0, "nothing may flow");
  end if;
  assert(not (v1 and v2), "both valves are open");
end DosingTank;
