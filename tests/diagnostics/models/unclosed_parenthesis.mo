model Pipe
  Real drop = 2*(3 + sin(time);
end Pipe;
