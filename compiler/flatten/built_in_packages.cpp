#include "compiler/flatten/built_in_packages.h"

#include <sstream>

#include "compiler/flatten/tables.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// The flattener puts marks in the place of these functions' bodies.
constexpr std::string_view settle_package = R"(package Settle
  function between
    input Real low, high, nominal = (low + high)/2;
    output Real value = nominal;
  end between;

  function increasing
    input Real x, low, high, nominal = (low + high)/2;
    output Real value = nominal;
  end increasing;

  function decreasing
    input Real x, low, high, nominal = (low + high)/2;
    output Real value = nominal;
  end decreasing;

  function monotone
    input Real low, high, nominal = (low + high)/2;
    output Real value = nominal;
  end monotone;
end Settle;
)";

constexpr std::string_view services_package = R"(package ModelicaServices
  package Machine
    final constant Real eps = 1e-15, small = 1e-60, inf = 1e60;
    final constant Integer Integer_inf = 2147483647;
  end Machine;
  package ExternalReferences
    function loadResource
      input String uri;
      output String fileReference;
    external "C" fileReference = ModelicaInternal_fullPathName(uri);
    end loadResource;
  end ExternalReferences;
end ModelicaServices;
)";

/// On each line a unit, then the quantities that have it. A star marks those that cannot be negative, and a
/// percent sign those that lie between 0 and 1.
constexpr std::string_view si_quantities = R"(
1 Efficiency* MassFraction% MoleFraction% VolumeFraction Emissivity Strain PerUnit DimensionlessRatio CoefficientOfFriction
1 ReynoldsNumber PrandtlNumber NusseltNumber MachNumber RatioOfSpecificHeatCapacities IsentropicExponent RelativePermeability
rad Angle
sr SolidAngle
m Length PathLength Position Distance* Breadth* Height* Thickness* Radius* Diameter* Wavelength
m2 Area CrossSection
m3 Volume
m4 SecondMomentOfArea
s Time Duration Period
Hz Frequency
rad/s AngularVelocity AngularFrequency
rad/s2 AngularAcceleration
m/s Velocity VelocityOfSound
m/s2 Acceleration
m/s3 Jerk
kg Mass*
kg/m3 Density* MassConcentration
kg/m LinearDensity*
m3/kg SpecificVolume*
kg/s MassFlowRate
m3/s VolumeFlowRate
kg.m/s Momentum
N.s Impulse
kg.m2/s AngularMomentum
kg.m2 MomentOfInertia Inertia
N Force Weight
N.m Torque MomentOfForce
N/m TranslationalSpringConstant SurfaceTension
N.s/m TranslationalDampingConstant
N.m/rad RotationalSpringConstant
N.m.s/rad RotationalDampingConstant
N.m/A ElectricalTorqueConstant
Pa Pressure AbsolutePressure* PressureDifference Stress NormalStress ShearStress BulkModulus ModulusOfElasticity ShearModulus
1/Pa Compressibility IsothermalCompressibility
Pa.s DynamicViscosity*
m2/s KinematicViscosity* ThermalDiffusivity DiffusionCoefficient
J Energy Work Heat PotentialEnergy KineticEnergy InternalEnergy Enthalpy
J/m3 EnergyDensity
W Power HeatFlowRate EnergyFlowRate EnthalpyFlowRate ActivePower
V.A ApparentPower
var ReactivePower
K Temperature* ThermodynamicTemperature* TemperatureDifference
K/s TemperatureSlope
1/K LinearTemperatureCoefficient LinearExpansionCoefficient CubicExpansionCoefficient
W/m2 HeatFlux DensityOfHeatFlowRate Irradiance
W/(m.K) ThermalConductivity
W/(m2.K) CoefficientOfHeatTransfer SurfaceCoefficientOfHeatTransfer
W/K ThermalConductance
K/W ThermalResistance
J/K HeatCapacity Entropy
J/(kg.K) SpecificHeatCapacity SpecificHeatCapacityAtConstantPressure SpecificHeatCapacityAtConstantVolume SpecificEntropy
J/kg SpecificEnergy SpecificEnthalpy SpecificInternalEnergy
A Current ElectricCurrent MagneticPotential MagneticPotentialDifference MagnetomotiveForce
A/s CurrentSlope
A/m2 CurrentDensity
C Charge ElectricCharge
V Voltage ElectricPotential PotentialDifference ElectromotiveForce
V/s VoltageSlope
V/m ElectricFieldStrength
F Capacitance*
F/m Permittivity*
H Inductance SelfInductance* MutualInductance Permeance
H/m Permeability
Ohm Resistance Impedance Reactance
Ohm.m Resistivity
S Conductance Admittance Susceptance
S/m Conductivity
Wb MagneticFlux
T MagneticFluxDensity
A/m MagneticFieldStrength
mol AmountOfSubstance*
mol/s MolarFlowRate
mol/m3 Concentration MolarDensity
kg/mol MolarMass*
m3/mol MolarVolume*
J/mol MolarEnergy MolarEnthalpy MolarInternalEnergy ChemicalPotential
J/(mol.K) MolarHeatCapacity MolarEntropy
cd LuminousIntensity
1 RelativeDensity* LinearStrain ShearStrain VolumeStrain PoissonNumber RelativePermittivity ElectricSusceptibility
1 MagneticSusceptibility CouplingCoefficient LeakageCoefficient QualityFactor PowerFactor RefractiveIndex
1 EulerNumber FroudeNumber GrashofNumber WeberNumber KnudsenNumber StrouhalNumber FourierNumber PecletNumber
1 RayleighNumber BiotNumber StantonNumber SchmidtNumber LewisNumber ActivityCoefficient StoichiometricNumber
1 StoichiometricCoefficient RelativeAtomicMass RelativeMolecularMass
dB AmplitudeLevelDifference PowerLevelDifference SoundPressureLevel SoundPowerLevel
rad PhaseDifference LossAngle
rad/s3 AngularJerk
rad/m CircularWaveNumber
m-1 WaveNumber AttenuationCoefficient LinearAttenuationCoefficient LinearAbsorptionCoefficient
m3 SectionModulus
m4 SecondPolarMomentOfArea
s HalfLife MeanLife RelaxationTime
s-1 DampingCoefficient Damping DecayConstant
kg/m2 SurfaceDensity*
N MomentumFlux ImpulseFlowRate
N.m AngularMomentumFlux AngularImpulseFlowRate
N.m.s AngularImpulse
N/A ElectricalForceConstant
Pa StaticPressure* PartialPressure* OsmoticPressure* Fugacity SoundPressure
Pa/s PressureSlope
Pa/K PressureCoefficient DerPressureByTemperature
1/Pa IsentropicCompressibility
J HelmholtzFreeEnergy GibbsFreeEnergy RadiantEnergy
J/kg SpecificHelmholtzFreeEnergy SpecificGibbsFreeEnergy
J/(K.s) EntropyFlowRate
J/mol Affinity
eV GapEnergy ActivationEnergy
W InstantaneousPower RadiantPower SoundPower
W/m2 RadiantExitance SoundIntensity
1/K RelativePressureCoefficient
1/K2 QuadraticTemperatureCoefficient
m2.K/W ThermalInsulance
kg.s2/m5 DerDensityByEnthalpy
s2/m2 DerDensityByPressure
kg/(m3.K) DerDensityByTemperature
J.m.s2/kg2 DerEnthalpyByPressure
Pa.m3/kg DerPressureByDensity
C ElectricFlux
C/m2 ElectricFluxDensity SurfaceDensityOfCharge
C/m3 VolumeDensityOfCharge
C/mol FaradayConstant
V.s VoltageSecond
V/K SeebeckCoefficient
1/V InversePotential
A/V2 Transconductance
A/m Magnetization LinearCurrentDensity
T MagneticPolarization
H-1 Reluctance
F/m CapacitancePerUnitLength* PermittivityOfVacuum*
F/m2 CapacitancePerArea
H/m InductancePerUnitLength PermeabilityOfVacuum
Ohm/m ResistancePerUnitLength ImpedancePerUnitLength
S/m ConductancePerUnitLength ElectrolyticConductivity
Ohm/K LinearTemperatureCoefficientResistance
Ohm/K2 QuadraticTemperatureCoefficientResistance
mol/kg Molality
mol/m3 Molarity MolarConcentration
lm LuminousFlux
lx Illuminance
cd/m2 Luminance
Bq Activity
Gy AbsorbedDose
Sv DoseEquivalent
)";

constexpr std::string_view other_quantities = R"(
degC Temperature_degC
deg Angle_deg
rev/min AngularVelocity_rpm
km/h Velocity_kmh
bar Pressure_bar
l Volume_litre
min Time_minute
h Time_hour
d Time_day
degF Temperature_degF
degRk Temperature_degRk
A.h ElectricCharge_Ah
W.h Energy_Wh
kW.h Energy_kWh
g/s MassFlowRate_gps
cm2 Area_cm
)";

/// On each line a function of `u`, then its formula.
constexpr std::string_view conversions = R"(
to_degC u-273.15
from_degC u+273.15
to_deg u*180/Constants.pi
from_deg u*Constants.pi/180
to_rpm u*30/Constants.pi
from_rpm u*Constants.pi/30
to_kmh u*3.6
from_kmh u/3.6
to_bar u/1e5
from_bar u*1e5
to_unit1 u
to_degF u*1.8-459.67
from_degF (u+459.67)/1.8
to_degRk u*1.8
from_degRk u/1.8
to_day u/86400
from_day u*86400
to_hour u/3600
from_hour u*3600
to_minute u/60
from_minute u*60
to_litre u*1000
from_litre u/1000
to_Ah u/3600
from_Ah u*3600
to_Wh u/3600
from_Wh u*3600
to_kWh u/3.6e6
from_kWh u*3.6e6
to_gps u*1000
from_gps u/1000
to_Hz u/(2*Constants.pi)
from_Hz u*2*Constants.pi
to_cm2 u*1e4
from_cm2 u/1e4
)";

/// On each line a kind of class, then the icons of that kind. They only draw, so here they are empty.
constexpr std::string_view icons = R"(
package Package ExamplesPackage BasesPackage VariantsPackage InterfacesPackage SourcesPackage SensorsPackage
package UtilitiesPackage TypesPackage FunctionsPackage IconsPackage InternalPackage MaterialPropertiesPackage
package RecordsPackage
class Information Contact ReleaseNotes References MaterialProperty RoundSensor RectangularSensor UnderConstruction
class ObsoleteModel RotationalSensor TranslationalSensor
model Example
function Function
record Record
)";

/// The names that version 3 of the library gave to the units.
constexpr std::string_view older_units = R"(
  extends Modelica.Units.SI;
  type Temp_K = Modelica.Units.SI.Temperature;
  type Temp_C = Modelica.Units.NonSI.Temperature_degC;
  package Conversions
    extends Modelica.Units.Conversions;
    package NonSIunits = Modelica.Units.NonSI;
  end Conversions;
)";

constexpr std::string_view elementary_functions = R"(
sin .sin(u)
cos .cos(u)
tan .tan(u)
asin .asin(u)
acos .acos(u)
atan .atan(u)
sinh .sinh(u)
cosh .cosh(u)
tanh .tanh(u)
asinh noEvent(if(u<0)then(-.log(sqrt(u^2+1)-u))else(.log(sqrt(u^2+1)+u)))
acosh .log(sqrt(u^2-1)+u)
exp .exp(u)
log .log(u)
log10 .log10(u)
)";

constexpr std::string_view constants = R"mo(
    final constant Real e = exp(1), pi = 2*asin(1), D2R = pi/180, R2D = 180/pi, gamma = 0.5772156649015329;
    final constant Real eps = 1e-15, small = 1e-60, inf = 1e60;
    final constant Integer Integer_inf = 2147483647;
    final constant Real c(unit = "m/s") = 299792458;
    final constant Real g_n(unit = "m/s2") = 9.80665;
    final constant Real G(unit = "m3/(kg.s2)") = 6.67430e-11;
    final constant Real q(unit = "C") = 1.602176634e-19;
    final constant Real h(unit = "J.s") = 6.62607015e-34;
    final constant Real k(unit = "J/K") = 1.380649e-23;
    final constant Real N_A(unit = "1/mol") = 6.02214076e23;
    final constant Real F(unit = "C/mol") = q*N_A;
    final constant Real R(unit = "J/(mol.K)") = k*N_A;
    final constant Real sigma(unit = "W/(m2.K4)") = 2*pi^5*k^4/(15*h^3*c^2);
    final constant Real mu_0(unit = "N/A2") = 1.25663706212e-6;
    final constant Real epsilon_0(unit = "F/m") = 1/(mu_0*c^2);
    final constant Real T_zero(unit = "degC") = -273.15;
)mo";

/// The text that `write` makes of each line's first word and each later one.
std::string expand_table(std::string_view table, const auto& write) {
  std::string text;
  std::istringstream lines{std::string(table)};
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string first;
    words >> first;
    for (std::string word; words >> word;) text += write(first, word);
  }
  return text;
}

std::string type_text(const std::string& unit, std::string name) {
  const bool is_fraction = name.ends_with('%');
  const bool is_positive = is_fraction || name.ends_with('*');
  if (is_positive) name.pop_back();
  std::string_view more = is_fraction ? ", max = 1" : "";
  if (is_positive && unit == "K") more = ", start = 288.15, nominal = 300";
  if (is_positive && unit == "Pa") more = ", nominal = 1e5";
  return concat("type ", name, " = Real(final unit = \"", unit, '"', is_positive ? ", min = 0" : "", more, ");\n");
}

std::string function_text(const std::string& name, const std::string& formula) {
  return concat("function ", name, " input Real u; output Real y = ", formula, "; end ", name, ";\n");
}

std::string icon_text(const std::string& kind, const std::string& name) {
  return concat("partial ", kind, ' ', name, " end ", name, ";\n");
}

/// The annotation lets a message say that a missing member may be in the real library.
std::string excerpt(std::string_view name, std::string_view members) {
  return concat("package ", name, '\n', members, "annotation(__Settle_excerpt = true);\nend ", name, ";\n");
}

std::string standard_library() {
  const std::string units = excerpt("SI", expand_table(si_quantities, type_text)) +
                            excerpt("NonSI", expand_table(other_quantities, type_text)) +
                            excerpt("Conversions", expand_table(conversions, function_text));
  const std::string math = expand_table(elementary_functions, function_text) +
                           "function atan2 input Real u1, u2; output Real y = .atan2(u1, u2); end atan2;\n";
  return excerpt("Modelica", excerpt("Units", units) + excerpt("Constants", constants) + excerpt("Math", math) +
                                 excerpt("Icons", expand_table(icons, icon_text)) + excerpt("SIunits", older_units));
}

}  // namespace

void add_built_in_packages(Library& library) {
  library.add_built_in("Settle", std::string(settle_package));
  library.add_built_in("StateSelect", "type StateSelect = enumeration(never, avoid, default, prefer, always);");
  library.add_built_in("AssertionLevel", "type AssertionLevel = enumeration(warning, error);");
  library.add_built_in("ExternalObject", "class ExternalObject end ExternalObject;");
  library.add_built_in("Modelica", standard_library());
  library.add_built_in("ModelicaServices", std::string(services_package));
  add_table_packages(library);
}

}  // namespace settle::flattening
