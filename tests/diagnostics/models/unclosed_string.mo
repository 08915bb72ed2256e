model Pipe "A straight pipe
  Real drop = 2;
end Pipe;
