// In Figure 3 of Rouquette's paper the modeller chooses a pressure as the state of each loop.
// Give ../evaporator/Evaporator.mo after this file.
model ChosenStates "The evaporator loop, searched for by its three pressures"
  extends Evaporator;
  Real Ppitot(unit = "Pa") = pPitot annotation(__Settle(tear = true));
  Real P1(unit = "Pa") = p1 annotation(__Settle(tear = true));
  Real P2(unit = "Pa") = p2 annotation(__Settle(tear = true));
end ChosenStates;
