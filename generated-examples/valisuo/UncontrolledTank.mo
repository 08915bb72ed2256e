model UncontrolledTank "A storage tank whose inlet needs a control sequence (Valisuo, section 4.2.2)"
  parameter Real A = 10 "Surface area";
  parameter Real c = Settle.between(0.3, 0.4) "Of the outlet valve";
  input Boolean v1(start = false) "The inlet is open";
  input Boolean v2(start = true) "The outlet is open; another system decides";
  Real h(min = 0, max = 100, start = 9, fixed = true) "Level";
equation
  A*der(h) = (if v1 then 1 else 0) - (if v2 then c*sqrt(h) else 0);
  assert(h >= 4, "too low");
  assert(h <= 9, "too high");
end UncontrolledTank;
