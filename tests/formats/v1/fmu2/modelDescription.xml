<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="refoil_off_cycle_4246bb376be8" guid="6c867895-6e79-585c-b087-83900f0c1a81" generationTool="PythonFMU 0.7.0" generationDateAndTime="2026-12-20T05:09:08+00:00" variableNamingConvention="structured" description="A cold night, a flooded start and the recovery" version="0.1.0">
	<CoSimulation needsExecutionTool="true" canHandleVariableCommunicationStepSize="true" canInterpolateInputs="false" canBeInstantiatedOnlyOncePerProcess="false" canGetAndSetFMUstate="true" canSerializeFMUstate="true" modelIdentifier="refoil_off_cycle_4246bb376be8" canNotUseMemoryManagementFunctions="true"/>
	<UnitDefinitions>
		<Unit name="1">
			<BaseUnit/>
		</Unit>
		<Unit name="J">
			<BaseUnit kg="1" m="2" s="-2"/>
		</Unit>
		<Unit name="J/kg">
			<BaseUnit m="2" s="-2"/>
		</Unit>
		<Unit name="K">
			<BaseUnit K="1"/>
		</Unit>
		<Unit name="Pa">
			<BaseUnit kg="1" m="-1" s="-2"/>
		</Unit>
		<Unit name="Pa.s">
			<BaseUnit kg="1" m="-1" s="-1"/>
		</Unit>
		<Unit name="W">
			<BaseUnit kg="1" m="2" s="-3"/>
		</Unit>
		<Unit name="kg">
			<BaseUnit kg="1"/>
		</Unit>
		<Unit name="kg/kg">
			<BaseUnit/>
		</Unit>
		<Unit name="kg/s">
			<BaseUnit kg="1" s="-1"/>
		</Unit>
		<Unit name="m">
			<BaseUnit m="1"/>
		</Unit>
		<Unit name="m2/s">
			<BaseUnit m="2" s="-1"/>
		</Unit>
		<Unit name="m3/m3">
			<BaseUnit/>
		</Unit>
		<Unit name="s">
			<BaseUnit s="1"/>
		</Unit>
	</UnitDefinitions>
	<LogCategories>
		<Category name="logStatusWarning" description="Log messages with fmi2Warning status."/>
		<Category name="logStatusDiscard" description="Log messages with fmi2Discard status."/>
		<Category name="logStatusError" description="Log messages with fmi2Error status."/>
		<Category name="logStatusFatal" description="Log messages with fmi2Fatal status."/>
		<Category name="logAll" description="Log all messages."/>
	</LogCategories>
	<DefaultExperiment startTime="0.0" stopTime="44120.0"/>
	<ModelVariables>
		<ScalarVariable name="time" valueReference="0" description="time" causality="independent" variability="continuous">
			<Real unit="s"/>
		</ScalarVariable>
		<ScalarVariable name="heater_power" valueReference="1" description="input heater_power" causality="input" variability="continuous">
			<Real unit="W" start="0.0" min="0.0"/>
		</ScalarVariable>
		<ScalarVariable name="motor_heat" valueReference="2" description="input motor_heat" causality="input" variability="continuous">
			<Real unit="W" start="300.0" min="0.0"/>
		</ScalarVariable>
		<ScalarVariable name="p_suction" valueReference="3" description="input p_suction" causality="input" variability="continuous">
			<Real unit="Pa" start="150000.0" min="0.0" max="100000000.0"/>
		</ScalarVariable>
		<ScalarVariable name="vapor_pressure" valueReference="4" description="pressure in vapor" causality="output" variability="continuous">
			<Real unit="Pa"/>
		</ScalarVariable>
		<ScalarVariable name="vapor_temperature" valueReference="5" description="temperature of vapor" causality="output" variability="continuous">
			<Real unit="K"/>
		</ScalarVariable>
		<ScalarVariable name="vapor_enthalpy" valueReference="6" description="enthalpy of the gas in vapor" causality="output" variability="continuous">
			<Real unit="J/kg"/>
		</ScalarVariable>
		<ScalarVariable name="vapor_liquid_fraction" valueReference="7" description="share of vapor that is liquid" causality="output" variability="continuous">
			<Real unit="m3/m3"/>
		</ScalarVariable>
		<ScalarVariable name="sump_mass_fraction" valueReference="8" description="mean refrigerant mass fraction of the oil-rich liquid in sump" causality="output" variability="continuous">
			<Real unit="kg/kg"/>
		</ScalarVariable>
		<ScalarVariable name="sump_level" valueReference="9" description="depth of liquid in sump" causality="output" variability="continuous">
			<Real unit="m"/>
		</ScalarVariable>
		<ScalarVariable name="sump_viscosity" valueReference="10" description="dynamic viscosity at the oil pick-up" causality="output" variability="continuous">
			<Real unit="Pa.s"/>
		</ScalarVariable>
		<ScalarVariable name="sump_kinematic_viscosity" valueReference="11" description="kinematic viscosity at the oil pick-up" causality="output" variability="continuous">
			<Real unit="m2/s"/>
		</ScalarVariable>
		<ScalarVariable name="sump_dissolved_mass" valueReference="12" description="refrigerant dissolved in the oil-rich liquid in sump" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="sump_second_liquid_mass" valueReference="13" description="refrigerant-rich second liquid in sump" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="sump_pickup_mass_fraction" valueReference="14" description="refrigerant mass fraction at the oil pick-up" causality="output" variability="continuous">
			<Real unit="kg/kg"/>
		</ScalarVariable>
		<ScalarVariable name="sump_surface_mass_fraction" valueReference="15" description="refrigerant mass fraction of the top layer" causality="output" variability="continuous">
			<Real unit="kg/kg"/>
		</ScalarVariable>
		<ScalarVariable name="sump_second_liquid_depth" valueReference="16" description="depth of the second liquid" causality="output" variability="continuous">
			<Real unit="m"/>
		</ScalarVariable>
		<ScalarVariable name="sump_second_liquid_below" valueReference="17" description="1 if the second liquid is the denser" causality="output" variability="continuous">
			<Real unit="1"/>
		</ScalarVariable>
		<ScalarVariable name="sump_rayleigh_number" valueReference="18" description="solutal Rayleigh number; negative if stably layered" causality="output" variability="continuous">
			<Real unit="1"/>
		</ScalarVariable>
		<ScalarVariable name="sump_temperature" valueReference="19" description="temperature of sump" causality="output" variability="continuous">
			<Real unit="K"/>
		</ScalarVariable>
		<ScalarVariable name="sump_extrapolated" valueReference="20" description="1 where sump is outside the range of its solubility or viscosity" causality="output" variability="continuous">
			<Real unit="1"/>
		</ScalarVariable>
		<ScalarVariable name="sump_foam_height" valueReference="21" description="height of the foam" causality="output" variability="continuous">
			<Real unit="m"/>
		</ScalarVariable>
		<ScalarVariable name="sump_superheat" valueReference="22" description="sump above the dew point" causality="output" variability="continuous">
			<Real unit="K"/>
		</ScalarVariable>
		<ScalarVariable name="film_mass_fraction" valueReference="23" description="mean refrigerant mass fraction of the oil-rich liquid in film" causality="output" variability="continuous">
			<Real unit="kg/kg"/>
		</ScalarVariable>
		<ScalarVariable name="film_thickness" valueReference="24" description="depth of liquid in film" causality="output" variability="continuous">
			<Real unit="m"/>
		</ScalarVariable>
		<ScalarVariable name="film_viscosity" valueReference="25" description="dynamic viscosity of film" causality="output" variability="continuous">
			<Real unit="Pa.s"/>
		</ScalarVariable>
		<ScalarVariable name="film_kinematic_viscosity" valueReference="26" description="kinematic viscosity of film" causality="output" variability="continuous">
			<Real unit="m2/s"/>
		</ScalarVariable>
		<ScalarVariable name="film_dissolved_mass" valueReference="27" description="refrigerant dissolved in the oil-rich liquid in film" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="film_second_liquid_mass" valueReference="28" description="refrigerant-rich second liquid in film" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="film_temperature" valueReference="29" description="temperature of film" causality="output" variability="continuous">
			<Real unit="K"/>
		</ScalarVariable>
		<ScalarVariable name="film_extrapolated" valueReference="30" description="1 where film is outside the range of its solubility or viscosity" causality="output" variability="continuous">
			<Real unit="1"/>
		</ScalarVariable>
		<ScalarVariable name="wall_temperature" valueReference="31" description="temperature of wall" causality="output" variability="continuous">
			<Real unit="K"/>
		</ScalarVariable>
		<ScalarVariable name="shell_pressure" valueReference="32" description="pressure in shell" causality="output" variability="continuous">
			<Real unit="Pa"/>
		</ScalarVariable>
		<ScalarVariable name="shell_liquid_fraction" valueReference="33" description="share of shell that is liquid" causality="output" variability="continuous">
			<Real unit="m3/m3"/>
		</ScalarVariable>
		<ScalarVariable name="circuit_pressure" valueReference="34" description="pressure in circuit" causality="output" variability="continuous">
			<Real unit="Pa"/>
		</ScalarVariable>
		<ScalarVariable name="circuit_temperature" valueReference="35" description="temperature of circuit" causality="output" variability="continuous">
			<Real unit="K"/>
		</ScalarVariable>
		<ScalarVariable name="circuit_enthalpy" valueReference="36" description="enthalpy of the gas in circuit" causality="output" variability="continuous">
			<Real unit="J/kg"/>
		</ScalarVariable>
		<ScalarVariable name="circuit_liquid_fraction" valueReference="37" description="share of circuit that is liquid" causality="output" variability="continuous">
			<Real unit="m3/m3"/>
		</ScalarVariable>
		<ScalarVariable name="vapor_refrigerant_mass" valueReference="38" description="refrigerant in vapor" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="sump_refrigerant_mass" valueReference="39" description="refrigerant in sump" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="sump_oil_mass" valueReference="40" description="oil in sump" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="film_refrigerant_mass" valueReference="41" description="refrigerant in film" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="film_oil_mass" valueReference="42" description="oil in film" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="holdup_refrigerant_mass" valueReference="43" description="refrigerant in holdup" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="holdup_oil_mass" valueReference="44" description="oil in holdup" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="circuit_refrigerant_mass" valueReference="45" description="refrigerant in circuit" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="condensation_energy" valueReference="46" description="energy through condensation so far" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="condensation_energy_flow" valueReference="47" description="energy flow through condensation" causality="output" variability="continuous">
			<Real unit="W"/>
		</ScalarVariable>
		<ScalarVariable name="condensation_refrigerant_passed" valueReference="48" description="refrigerant through condensation so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="condensation_oil_passed" valueReference="49" description="oil through condensation so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="condensation_mass_flow" valueReference="50" description="mass flow through condensation" causality="output" variability="continuous">
			<Real unit="kg/s"/>
		</ScalarVariable>
		<ScalarVariable name="shell_loss_energy" valueReference="51" description="energy through shell_loss so far" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="shell_loss_energy_flow" valueReference="52" description="energy flow through shell_loss" causality="output" variability="continuous">
			<Real unit="W"/>
		</ScalarVariable>
		<ScalarVariable name="heater_energy" valueReference="53" description="energy through heater so far" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="heater_energy_flow" valueReference="54" description="energy flow through heater" causality="output" variability="continuous">
			<Real unit="W"/>
		</ScalarVariable>
		<ScalarVariable name="motor_energy" valueReference="55" description="energy through motor so far" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="motor_energy_flow" valueReference="56" description="energy flow through motor" causality="output" variability="continuous">
			<Real unit="W"/>
		</ScalarVariable>
		<ScalarVariable name="carry_over_energy" valueReference="57" description="energy through carry_over so far" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="carry_over_energy_flow" valueReference="58" description="energy flow through carry_over" causality="output" variability="continuous">
			<Real unit="W"/>
		</ScalarVariable>
		<ScalarVariable name="carry_over_refrigerant_passed" valueReference="59" description="refrigerant through carry_over so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="carry_over_oil_passed" valueReference="60" description="oil through carry_over so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="carry_over_mass_flow" valueReference="61" description="mass flow through carry_over" causality="output" variability="continuous">
			<Real unit="kg/s"/>
		</ScalarVariable>
		<ScalarVariable name="oil_return_energy" valueReference="62" description="energy through oil_return so far" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="oil_return_energy_flow" valueReference="63" description="energy flow through oil_return" causality="output" variability="continuous">
			<Real unit="W"/>
		</ScalarVariable>
		<ScalarVariable name="oil_return_refrigerant_passed" valueReference="64" description="refrigerant through oil_return so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="oil_return_oil_passed" valueReference="65" description="oil through oil_return so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="oil_return_mass_flow" valueReference="66" description="mass flow through oil_return" causality="output" variability="continuous">
			<Real unit="kg/s"/>
		</ScalarVariable>
		<ScalarVariable name="circuit_loss_energy" valueReference="67" description="energy through circuit_loss so far" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="circuit_loss_energy_flow" valueReference="68" description="energy flow through circuit_loss" causality="output" variability="continuous">
			<Real unit="W"/>
		</ScalarVariable>
		<ScalarVariable name="line_energy" valueReference="69" description="energy through line so far" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="line_energy_flow" valueReference="70" description="energy flow through line" causality="output" variability="continuous">
			<Real unit="W"/>
		</ScalarVariable>
		<ScalarVariable name="line_refrigerant_passed" valueReference="71" description="refrigerant through line so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="line_oil_passed" valueReference="72" description="oil through line so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="line_mass_flow" valueReference="73" description="mass flow through line" causality="output" variability="continuous">
			<Real unit="kg/s"/>
		</ScalarVariable>
		<ScalarVariable name="suction_energy" valueReference="74" description="energy through suction so far" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="suction_energy_flow" valueReference="75" description="energy flow through suction" causality="output" variability="continuous">
			<Real unit="W"/>
		</ScalarVariable>
		<ScalarVariable name="suction_refrigerant_passed" valueReference="76" description="refrigerant through suction so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="suction_oil_passed" valueReference="77" description="oil through suction so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="suction_mass_flow" valueReference="78" description="mass flow through suction" causality="output" variability="continuous">
			<Real unit="kg/s"/>
		</ScalarVariable>
		<ScalarVariable name="flooding_energy" valueReference="79" description="energy through flooding so far" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="flooding_energy_flow" valueReference="80" description="energy flow through flooding" causality="output" variability="continuous">
			<Real unit="W"/>
		</ScalarVariable>
		<ScalarVariable name="flooding_refrigerant_passed" valueReference="81" description="refrigerant through flooding so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="flooding_oil_passed" valueReference="82" description="oil through flooding so far" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="flooding_mass_flow" valueReference="83" description="mass flow through flooding" causality="output" variability="continuous">
			<Real unit="kg/s"/>
		</ScalarVariable>
		<ScalarVariable name="total_charge" valueReference="84" description="refrigerant in the system" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="balance_refrigerant" valueReference="85" description="refrigerant not accounted for" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="balance_oil" valueReference="86" description="oil not accounted for" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="balance_energy" valueReference="87" description="energy not accounted for" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="total_energy_exchanged" valueReference="88" description="energy that has crossed the system's boundary either way" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="running" valueReference="89" description="input running" causality="output" variability="continuous">
			<Real unit="1"/>
		</ScalarVariable>
		<ScalarVariable name="T_shell" valueReference="90" description="input T_shell" causality="output" variability="continuous">
			<Real unit="K"/>
		</ScalarVariable>
		<ScalarVariable name="T_circuit" valueReference="91" description="input T_circuit" causality="output" variability="continuous">
			<Real unit="K"/>
		</ScalarVariable>
		<ScalarVariable name="flood_back" valueReference="92" description="input flood_back" causality="output" variability="continuous">
			<Real unit="kg/s"/>
		</ScalarVariable>
		<ScalarVariable name="sump_peak_dilution" valueReference="93" description="highest so far: mean refrigerant mass fraction of the oil-rich liquid in sump" causality="output" variability="continuous">
			<Real unit="kg/kg"/>
		</ScalarVariable>
		<ScalarVariable name="sump_peak_pickup_dilution" valueReference="94" description="highest so far: refrigerant mass fraction at the oil pick-up" causality="output" variability="continuous">
			<Real unit="kg/kg"/>
		</ScalarVariable>
		<ScalarVariable name="sump_peak_foam" valueReference="95" description="highest so far: height of the foam" causality="output" variability="continuous">
			<Real unit="m"/>
		</ScalarVariable>
		<ScalarVariable name="sump_ever_extrapolated" valueReference="96" description="highest so far: 1 where sump is outside the range of its solubility or viscosity" causality="output" variability="continuous">
			<Real unit="1"/>
		</ScalarVariable>
		<ScalarVariable name="sump_lowest_viscosity" valueReference="97" description="lowest so far: dynamic viscosity at the oil pick-up" causality="output" variability="continuous">
			<Real unit="Pa.s"/>
		</ScalarVariable>
		<ScalarVariable name="sump_lowest_kinematic_viscosity" valueReference="98" description="lowest so far: kinematic viscosity at the oil pick-up" causality="output" variability="continuous">
			<Real unit="m2/s"/>
		</ScalarVariable>
		<ScalarVariable name="sump_lowest_level" valueReference="99" description="lowest so far: depth of liquid in sump" causality="output" variability="continuous">
			<Real unit="m"/>
		</ScalarVariable>
		<ScalarVariable name="sump_least_oil" valueReference="100" description="lowest so far: oil in sump" causality="output" variability="continuous">
			<Real unit="kg"/>
		</ScalarVariable>
		<ScalarVariable name="sump_least_superheat" valueReference="101" description="lowest so far: sump above the dew point" causality="output" variability="continuous">
			<Real unit="K"/>
		</ScalarVariable>
		<ScalarVariable name="sump_time_under_limit" valueReference="102" description="time so far with a viscosity under 0.002 Pa s" causality="output" variability="continuous">
			<Real unit="s"/>
		</ScalarVariable>
		<ScalarVariable name="shell_loss_step_energy" valueReference="103" description="energy through shell_loss in the last step" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="heater_step_energy" valueReference="104" description="energy through heater in the last step" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="motor_step_energy" valueReference="105" description="energy through motor in the last step" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
		<ScalarVariable name="circuit_loss_step_energy" valueReference="106" description="energy through circuit_loss in the last step" causality="output" variability="continuous">
			<Real unit="J"/>
		</ScalarVariable>
	</ModelVariables>
	<ModelStructure>
		<Outputs>
			<Unknown index="5" dependencies=""/>
			<Unknown index="6" dependencies=""/>
			<Unknown index="7" dependencies=""/>
			<Unknown index="8" dependencies=""/>
			<Unknown index="9" dependencies=""/>
			<Unknown index="10" dependencies=""/>
			<Unknown index="11" dependencies=""/>
			<Unknown index="12" dependencies=""/>
			<Unknown index="13" dependencies=""/>
			<Unknown index="14" dependencies=""/>
			<Unknown index="15" dependencies=""/>
			<Unknown index="16" dependencies=""/>
			<Unknown index="17" dependencies=""/>
			<Unknown index="18" dependencies=""/>
			<Unknown index="19" dependencies=""/>
			<Unknown index="20" dependencies=""/>
			<Unknown index="21" dependencies=""/>
			<Unknown index="22" dependencies=""/>
			<Unknown index="23" dependencies=""/>
			<Unknown index="24" dependencies=""/>
			<Unknown index="25" dependencies=""/>
			<Unknown index="26" dependencies=""/>
			<Unknown index="27" dependencies=""/>
			<Unknown index="28" dependencies=""/>
			<Unknown index="29" dependencies=""/>
			<Unknown index="30" dependencies=""/>
			<Unknown index="31" dependencies=""/>
			<Unknown index="32" dependencies=""/>
			<Unknown index="33" dependencies=""/>
			<Unknown index="34" dependencies=""/>
			<Unknown index="35" dependencies=""/>
			<Unknown index="36" dependencies=""/>
			<Unknown index="37" dependencies=""/>
			<Unknown index="38" dependencies=""/>
			<Unknown index="39" dependencies=""/>
			<Unknown index="40" dependencies=""/>
			<Unknown index="41" dependencies=""/>
			<Unknown index="42" dependencies=""/>
			<Unknown index="43" dependencies=""/>
			<Unknown index="44" dependencies=""/>
			<Unknown index="45" dependencies=""/>
			<Unknown index="46" dependencies=""/>
			<Unknown index="47" dependencies=""/>
			<Unknown index="48" dependencies=""/>
			<Unknown index="49" dependencies=""/>
			<Unknown index="50" dependencies=""/>
			<Unknown index="51" dependencies=""/>
			<Unknown index="52" dependencies=""/>
			<Unknown index="53" dependencies=""/>
			<Unknown index="54" dependencies=""/>
			<Unknown index="55" dependencies=""/>
			<Unknown index="56" dependencies=""/>
			<Unknown index="57" dependencies=""/>
			<Unknown index="58" dependencies=""/>
			<Unknown index="59" dependencies=""/>
			<Unknown index="60" dependencies=""/>
			<Unknown index="61" dependencies=""/>
			<Unknown index="62" dependencies=""/>
			<Unknown index="63" dependencies=""/>
			<Unknown index="64" dependencies=""/>
			<Unknown index="65" dependencies=""/>
			<Unknown index="66" dependencies=""/>
			<Unknown index="67" dependencies=""/>
			<Unknown index="68" dependencies=""/>
			<Unknown index="69" dependencies=""/>
			<Unknown index="70" dependencies=""/>
			<Unknown index="71" dependencies=""/>
			<Unknown index="72" dependencies=""/>
			<Unknown index="73" dependencies=""/>
			<Unknown index="74" dependencies=""/>
			<Unknown index="75" dependencies=""/>
			<Unknown index="76" dependencies=""/>
			<Unknown index="77" dependencies=""/>
			<Unknown index="78" dependencies=""/>
			<Unknown index="79" dependencies=""/>
			<Unknown index="80" dependencies=""/>
			<Unknown index="81" dependencies=""/>
			<Unknown index="82" dependencies=""/>
			<Unknown index="83" dependencies=""/>
			<Unknown index="84" dependencies=""/>
			<Unknown index="85" dependencies=""/>
			<Unknown index="86" dependencies=""/>
			<Unknown index="87" dependencies=""/>
			<Unknown index="88" dependencies=""/>
			<Unknown index="89" dependencies=""/>
			<Unknown index="90" dependencies=""/>
			<Unknown index="91" dependencies=""/>
			<Unknown index="92" dependencies=""/>
			<Unknown index="93" dependencies=""/>
			<Unknown index="94" dependencies=""/>
			<Unknown index="95" dependencies=""/>
			<Unknown index="96" dependencies=""/>
			<Unknown index="97" dependencies=""/>
			<Unknown index="98" dependencies=""/>
			<Unknown index="99" dependencies=""/>
			<Unknown index="100" dependencies=""/>
			<Unknown index="101" dependencies=""/>
			<Unknown index="102" dependencies=""/>
			<Unknown index="103" dependencies=""/>
			<Unknown index="104" dependencies=""/>
			<Unknown index="105" dependencies=""/>
			<Unknown index="106" dependencies=""/>
			<Unknown index="107" dependencies=""/>
		</Outputs>
		<InitialUnknowns>
			<Unknown index="5" dependencies=""/>
			<Unknown index="6" dependencies=""/>
			<Unknown index="7" dependencies=""/>
			<Unknown index="8" dependencies=""/>
			<Unknown index="9" dependencies=""/>
			<Unknown index="10" dependencies=""/>
			<Unknown index="11" dependencies=""/>
			<Unknown index="12" dependencies=""/>
			<Unknown index="13" dependencies=""/>
			<Unknown index="14" dependencies=""/>
			<Unknown index="15" dependencies=""/>
			<Unknown index="16" dependencies=""/>
			<Unknown index="17" dependencies=""/>
			<Unknown index="18" dependencies=""/>
			<Unknown index="19" dependencies=""/>
			<Unknown index="20" dependencies=""/>
			<Unknown index="21" dependencies=""/>
			<Unknown index="22" dependencies=""/>
			<Unknown index="23" dependencies=""/>
			<Unknown index="24" dependencies=""/>
			<Unknown index="25" dependencies=""/>
			<Unknown index="26" dependencies=""/>
			<Unknown index="27" dependencies=""/>
			<Unknown index="28" dependencies=""/>
			<Unknown index="29" dependencies=""/>
			<Unknown index="30" dependencies=""/>
			<Unknown index="31" dependencies=""/>
			<Unknown index="32" dependencies=""/>
			<Unknown index="33" dependencies=""/>
			<Unknown index="34" dependencies=""/>
			<Unknown index="35" dependencies=""/>
			<Unknown index="36" dependencies=""/>
			<Unknown index="37" dependencies=""/>
			<Unknown index="38" dependencies=""/>
			<Unknown index="39" dependencies=""/>
			<Unknown index="40" dependencies=""/>
			<Unknown index="41" dependencies=""/>
			<Unknown index="42" dependencies=""/>
			<Unknown index="43" dependencies=""/>
			<Unknown index="44" dependencies=""/>
			<Unknown index="45" dependencies=""/>
			<Unknown index="46" dependencies=""/>
			<Unknown index="47" dependencies=""/>
			<Unknown index="48" dependencies=""/>
			<Unknown index="49" dependencies=""/>
			<Unknown index="50" dependencies=""/>
			<Unknown index="51" dependencies=""/>
			<Unknown index="52" dependencies=""/>
			<Unknown index="53" dependencies=""/>
			<Unknown index="54" dependencies=""/>
			<Unknown index="55" dependencies=""/>
			<Unknown index="56" dependencies=""/>
			<Unknown index="57" dependencies=""/>
			<Unknown index="58" dependencies=""/>
			<Unknown index="59" dependencies=""/>
			<Unknown index="60" dependencies=""/>
			<Unknown index="61" dependencies=""/>
			<Unknown index="62" dependencies=""/>
			<Unknown index="63" dependencies=""/>
			<Unknown index="64" dependencies=""/>
			<Unknown index="65" dependencies=""/>
			<Unknown index="66" dependencies=""/>
			<Unknown index="67" dependencies=""/>
			<Unknown index="68" dependencies=""/>
			<Unknown index="69" dependencies=""/>
			<Unknown index="70" dependencies=""/>
			<Unknown index="71" dependencies=""/>
			<Unknown index="72" dependencies=""/>
			<Unknown index="73" dependencies=""/>
			<Unknown index="74" dependencies=""/>
			<Unknown index="75" dependencies=""/>
			<Unknown index="76" dependencies=""/>
			<Unknown index="77" dependencies=""/>
			<Unknown index="78" dependencies=""/>
			<Unknown index="79" dependencies=""/>
			<Unknown index="80" dependencies=""/>
			<Unknown index="81" dependencies=""/>
			<Unknown index="82" dependencies=""/>
			<Unknown index="83" dependencies=""/>
			<Unknown index="84" dependencies=""/>
			<Unknown index="85" dependencies=""/>
			<Unknown index="86" dependencies=""/>
			<Unknown index="87" dependencies=""/>
			<Unknown index="88" dependencies=""/>
			<Unknown index="89" dependencies=""/>
			<Unknown index="90" dependencies=""/>
			<Unknown index="91" dependencies=""/>
			<Unknown index="92" dependencies=""/>
			<Unknown index="93" dependencies=""/>
			<Unknown index="94" dependencies=""/>
			<Unknown index="95" dependencies=""/>
			<Unknown index="96" dependencies=""/>
			<Unknown index="97" dependencies=""/>
			<Unknown index="98" dependencies=""/>
			<Unknown index="99" dependencies=""/>
			<Unknown index="100" dependencies=""/>
			<Unknown index="101" dependencies=""/>
			<Unknown index="102" dependencies=""/>
			<Unknown index="103" dependencies=""/>
			<Unknown index="104" dependencies=""/>
			<Unknown index="105" dependencies=""/>
			<Unknown index="106" dependencies=""/>
			<Unknown index="107" dependencies=""/>
		</InitialUnknowns>
	</ModelStructure>
</fmiModelDescription>
