model Junction
  Real healthy, feed, drain;
equation
  healthy = 1;
  feed = 2;
  drain = 3;
  feed = 2*drain;
end Junction;
