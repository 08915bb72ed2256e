model Ladder
  Ladder rest;
end Ladder;
