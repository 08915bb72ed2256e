model TwoTankSequence "The sequence of Valisuo's Figure 35. The report gives no plant for it, so this one is ours"
  parameter Real c = Settle.between(0.3, 0.4) "Of the outlet valve";
  input Boolean v1(start = true) "The inlet of tank 1 is open";
  input Boolean v2 "The outlet of tank 2 is open";
  Real h1(min = 0, max = 10, start = 1, fixed = true);
  Real h2(min = 0, max = 10, start = 1, fixed = true);
  Integer step(min = 1, max = 3, start = 1, fixed = true);
equation
  der(h1) = if v1 then 0.1 else 0;
  der(h2) = 0.05 - (if v2 then c*h2 else 0);
  when pre(step) == 1 and h1 >= 2 then
    step = 2;
  elsewhen pre(step) == 2 and h2 >= 1.8 then
    step = 3;
  end when;
  assert(step == 1 or der(h1) <= 0, "tank 1 is full");
  assert(h2 <= 1.9, "tank 2 overflows");
end TwoTankSequence;
