model Sequence "The three steps of Figure 35, on two tanks of our own (Välisuo 1994, section 4.5.3)"
  parameter Real c = Settle.between(0.3, 0.4) "Of the pipe from the first tank to the second";
  Integer step(min = 1, max = 3, start = 1, fixed = true);
  Boolean v1 = step == 1 "Fills the first tank";
  Boolean v2 = step == 3 "Drains the second tank";
  Real h1(min = 0, max = 10, start = 1.5, fixed = true);
  Real h2(min = 0, max = 10, start = 0, fixed = true);
  Real f = c*h1;
equation
  der(h1) = (if v1 then 1 else 0) - f;
  der(h2) = f - (if v2 then h2 else 0);
  when pre(step) == 1 and h1 >= 2 then
    step = 2;
  elsewhen pre(step) == 2 and h2 >= 1.8 then
    step = 3;
  end when;
  assert(not (v1 and v2), "both valves are open");
end Sequence;
