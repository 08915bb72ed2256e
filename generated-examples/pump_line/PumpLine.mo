model PumpLine "A pump pushes water through a pipe and a valve"
  parameter Real dp0(unit = "Pa") = 4e5 "Pump's rise at no flow";
  parameter Real droop = 2e8;
  parameter Real R = Settle.between(3e7, 5e7) "Pipe's resistance";
  parameter Real Kv = 8e-5 "Valve's opening";
  Real q(unit = "m3/s", min = 0, max = 0.1, start = 0.01) "Flow";
  Real pump(unit = "Pa"), pipe(unit = "Pa"), valve(unit = "Pa");
equation
  q = Kv*sqrt(valve);
  pump = pipe + valve;
  pipe = R*q^1.85;
  pump = dp0 - droop*q^2;
end PumpLine;
