<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="refoil_off_cycle_e8181a674782" instantiationToken="31ee0db3-85ec-5de9-8189-2df842a2bc51" generationTool="PythonFMU3 0.3.4" generationDateAndTime="2026-12-20T05:09:09+00:00" variableNamingConvention="structured" description="A cold night, a flooded start and the recovery" version="0.1.0">
	<CoSimulation needsExecutionTool="true" canBeInstantiatedOnlyOncePerProcess="false" canGetAndSetFMUState="true" canSerializeFMUState="true" modelIdentifier="refoil_off_cycle_e8181a674782" canHandleVariableCommunicationStepSize="true"/>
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
		<Category name="logStatusWarning" description="Log messages with fmi3Warning status."/>
		<Category name="logStatusDiscard" description="Log messages with fmi3Discard status."/>
		<Category name="logStatusError" description="Log messages with fmi3Error status."/>
		<Category name="logStatusFatal" description="Log messages with fmi3Fatal status."/>
		<Category name="logAll" description="Log all messages."/>
	</LogCategories>
	<DefaultExperiment startTime="0.0" stopTime="44120.0"/>
	<ModelVariables>
		<Float64 name="time" valueReference="0" description="time" causality="independent" variability="continuous" unit="s"/>
		<Float64 name="heater_power" valueReference="1" description="input heater_power" causality="input" variability="continuous" unit="W" start="0.0" min="0.0"/>
		<Float64 name="motor_heat" valueReference="2" description="input motor_heat" causality="input" variability="continuous" unit="W" start="300.0" min="0.0"/>
		<Float64 name="p_suction" valueReference="3" description="input p_suction" causality="input" variability="continuous" unit="Pa" start="150000.0" min="0.0" max="100000000.0"/>
		<Float64 name="vapor_pressure" valueReference="4" description="pressure in vapor" causality="output" variability="continuous" unit="Pa"/>
		<Float64 name="vapor_temperature" valueReference="5" description="temperature of vapor" causality="output" variability="continuous" unit="K"/>
		<Float64 name="vapor_enthalpy" valueReference="6" description="enthalpy of the gas in vapor" causality="output" variability="continuous" unit="J/kg"/>
		<Float64 name="vapor_liquid_fraction" valueReference="7" description="share of vapor that is liquid" causality="output" variability="continuous" unit="m3/m3"/>
		<Float64 name="sump_mass_fraction" valueReference="8" description="mean refrigerant mass fraction of the oil-rich liquid in sump" causality="output" variability="continuous" unit="kg/kg"/>
		<Float64 name="sump_level" valueReference="9" description="depth of liquid in sump" causality="output" variability="continuous" unit="m"/>
		<Float64 name="sump_viscosity" valueReference="10" description="dynamic viscosity at the oil pick-up" causality="output" variability="continuous" unit="Pa.s"/>
		<Float64 name="sump_kinematic_viscosity" valueReference="11" description="kinematic viscosity at the oil pick-up" causality="output" variability="continuous" unit="m2/s"/>
		<Float64 name="sump_dissolved_mass" valueReference="12" description="refrigerant dissolved in the oil-rich liquid in sump" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="sump_second_liquid_mass" valueReference="13" description="refrigerant-rich second liquid in sump" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="sump_pickup_mass_fraction" valueReference="14" description="refrigerant mass fraction at the oil pick-up" causality="output" variability="continuous" unit="kg/kg"/>
		<Float64 name="sump_surface_mass_fraction" valueReference="15" description="refrigerant mass fraction of the top layer" causality="output" variability="continuous" unit="kg/kg"/>
		<Float64 name="sump_second_liquid_depth" valueReference="16" description="depth of the second liquid" causality="output" variability="continuous" unit="m"/>
		<Float64 name="sump_second_liquid_below" valueReference="17" description="1 if the second liquid is the denser" causality="output" variability="continuous" unit="1"/>
		<Float64 name="sump_rayleigh_number" valueReference="18" description="solutal Rayleigh number; negative if stably layered" causality="output" variability="continuous" unit="1"/>
		<Float64 name="sump_temperature" valueReference="19" description="temperature of sump" causality="output" variability="continuous" unit="K"/>
		<Float64 name="sump_extrapolated" valueReference="20" description="1 where sump is outside the range of its solubility or viscosity" causality="output" variability="continuous" unit="1"/>
		<Float64 name="sump_foam_height" valueReference="21" description="height of the foam" causality="output" variability="continuous" unit="m"/>
		<Float64 name="sump_superheat" valueReference="22" description="sump above the dew point" causality="output" variability="continuous" unit="K"/>
		<Float64 name="film_mass_fraction" valueReference="23" description="mean refrigerant mass fraction of the oil-rich liquid in film" causality="output" variability="continuous" unit="kg/kg"/>
		<Float64 name="film_thickness" valueReference="24" description="depth of liquid in film" causality="output" variability="continuous" unit="m"/>
		<Float64 name="film_viscosity" valueReference="25" description="dynamic viscosity of film" causality="output" variability="continuous" unit="Pa.s"/>
		<Float64 name="film_kinematic_viscosity" valueReference="26" description="kinematic viscosity of film" causality="output" variability="continuous" unit="m2/s"/>
		<Float64 name="film_dissolved_mass" valueReference="27" description="refrigerant dissolved in the oil-rich liquid in film" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="film_second_liquid_mass" valueReference="28" description="refrigerant-rich second liquid in film" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="film_temperature" valueReference="29" description="temperature of film" causality="output" variability="continuous" unit="K"/>
		<Float64 name="film_extrapolated" valueReference="30" description="1 where film is outside the range of its solubility or viscosity" causality="output" variability="continuous" unit="1"/>
		<Float64 name="wall_temperature" valueReference="31" description="temperature of wall" causality="output" variability="continuous" unit="K"/>
		<Float64 name="shell_pressure" valueReference="32" description="pressure in shell" causality="output" variability="continuous" unit="Pa"/>
		<Float64 name="shell_liquid_fraction" valueReference="33" description="share of shell that is liquid" causality="output" variability="continuous" unit="m3/m3"/>
		<Float64 name="circuit_pressure" valueReference="34" description="pressure in circuit" causality="output" variability="continuous" unit="Pa"/>
		<Float64 name="circuit_temperature" valueReference="35" description="temperature of circuit" causality="output" variability="continuous" unit="K"/>
		<Float64 name="circuit_enthalpy" valueReference="36" description="enthalpy of the gas in circuit" causality="output" variability="continuous" unit="J/kg"/>
		<Float64 name="circuit_liquid_fraction" valueReference="37" description="share of circuit that is liquid" causality="output" variability="continuous" unit="m3/m3"/>
		<Float64 name="vapor_refrigerant_mass" valueReference="38" description="refrigerant in vapor" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="sump_refrigerant_mass" valueReference="39" description="refrigerant in sump" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="sump_oil_mass" valueReference="40" description="oil in sump" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="film_refrigerant_mass" valueReference="41" description="refrigerant in film" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="film_oil_mass" valueReference="42" description="oil in film" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="holdup_refrigerant_mass" valueReference="43" description="refrigerant in holdup" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="holdup_oil_mass" valueReference="44" description="oil in holdup" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="circuit_refrigerant_mass" valueReference="45" description="refrigerant in circuit" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="condensation_energy" valueReference="46" description="energy through condensation so far" causality="output" variability="continuous" unit="J"/>
		<Float64 name="condensation_energy_flow" valueReference="47" description="energy flow through condensation" causality="output" variability="continuous" unit="W"/>
		<Float64 name="condensation_refrigerant_passed" valueReference="48" description="refrigerant through condensation so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="condensation_oil_passed" valueReference="49" description="oil through condensation so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="condensation_mass_flow" valueReference="50" description="mass flow through condensation" causality="output" variability="continuous" unit="kg/s"/>
		<Float64 name="shell_loss_energy" valueReference="51" description="energy through shell_loss so far" causality="output" variability="continuous" unit="J"/>
		<Float64 name="shell_loss_energy_flow" valueReference="52" description="energy flow through shell_loss" causality="output" variability="continuous" unit="W"/>
		<Float64 name="heater_energy" valueReference="53" description="energy through heater so far" causality="output" variability="continuous" unit="J"/>
		<Float64 name="heater_energy_flow" valueReference="54" description="energy flow through heater" causality="output" variability="continuous" unit="W"/>
		<Float64 name="motor_energy" valueReference="55" description="energy through motor so far" causality="output" variability="continuous" unit="J"/>
		<Float64 name="motor_energy_flow" valueReference="56" description="energy flow through motor" causality="output" variability="continuous" unit="W"/>
		<Float64 name="carry_over_energy" valueReference="57" description="energy through carry_over so far" causality="output" variability="continuous" unit="J"/>
		<Float64 name="carry_over_energy_flow" valueReference="58" description="energy flow through carry_over" causality="output" variability="continuous" unit="W"/>
		<Float64 name="carry_over_refrigerant_passed" valueReference="59" description="refrigerant through carry_over so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="carry_over_oil_passed" valueReference="60" description="oil through carry_over so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="carry_over_mass_flow" valueReference="61" description="mass flow through carry_over" causality="output" variability="continuous" unit="kg/s"/>
		<Float64 name="oil_return_energy" valueReference="62" description="energy through oil_return so far" causality="output" variability="continuous" unit="J"/>
		<Float64 name="oil_return_energy_flow" valueReference="63" description="energy flow through oil_return" causality="output" variability="continuous" unit="W"/>
		<Float64 name="oil_return_refrigerant_passed" valueReference="64" description="refrigerant through oil_return so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="oil_return_oil_passed" valueReference="65" description="oil through oil_return so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="oil_return_mass_flow" valueReference="66" description="mass flow through oil_return" causality="output" variability="continuous" unit="kg/s"/>
		<Float64 name="circuit_loss_energy" valueReference="67" description="energy through circuit_loss so far" causality="output" variability="continuous" unit="J"/>
		<Float64 name="circuit_loss_energy_flow" valueReference="68" description="energy flow through circuit_loss" causality="output" variability="continuous" unit="W"/>
		<Float64 name="line_energy" valueReference="69" description="energy through line so far" causality="output" variability="continuous" unit="J"/>
		<Float64 name="line_energy_flow" valueReference="70" description="energy flow through line" causality="output" variability="continuous" unit="W"/>
		<Float64 name="line_refrigerant_passed" valueReference="71" description="refrigerant through line so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="line_oil_passed" valueReference="72" description="oil through line so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="line_mass_flow" valueReference="73" description="mass flow through line" causality="output" variability="continuous" unit="kg/s"/>
		<Float64 name="suction_energy" valueReference="74" description="energy through suction so far" causality="output" variability="continuous" unit="J"/>
		<Float64 name="suction_energy_flow" valueReference="75" description="energy flow through suction" causality="output" variability="continuous" unit="W"/>
		<Float64 name="suction_refrigerant_passed" valueReference="76" description="refrigerant through suction so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="suction_oil_passed" valueReference="77" description="oil through suction so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="suction_mass_flow" valueReference="78" description="mass flow through suction" causality="output" variability="continuous" unit="kg/s"/>
		<Float64 name="flooding_energy" valueReference="79" description="energy through flooding so far" causality="output" variability="continuous" unit="J"/>
		<Float64 name="flooding_energy_flow" valueReference="80" description="energy flow through flooding" causality="output" variability="continuous" unit="W"/>
		<Float64 name="flooding_refrigerant_passed" valueReference="81" description="refrigerant through flooding so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="flooding_oil_passed" valueReference="82" description="oil through flooding so far" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="flooding_mass_flow" valueReference="83" description="mass flow through flooding" causality="output" variability="continuous" unit="kg/s"/>
		<Float64 name="total_charge" valueReference="84" description="refrigerant in the system" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="balance_refrigerant" valueReference="85" description="refrigerant not accounted for" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="balance_oil" valueReference="86" description="oil not accounted for" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="balance_energy" valueReference="87" description="energy not accounted for" causality="output" variability="continuous" unit="J"/>
		<Float64 name="total_energy_exchanged" valueReference="88" description="energy that has crossed the system's boundary either way" causality="output" variability="continuous" unit="J"/>
		<Float64 name="running" valueReference="89" description="input running" causality="output" variability="continuous" unit="1"/>
		<Float64 name="T_shell" valueReference="90" description="input T_shell" causality="output" variability="continuous" unit="K"/>
		<Float64 name="T_circuit" valueReference="91" description="input T_circuit" causality="output" variability="continuous" unit="K"/>
		<Float64 name="flood_back" valueReference="92" description="input flood_back" causality="output" variability="continuous" unit="kg/s"/>
		<Float64 name="sump_peak_dilution" valueReference="93" description="highest so far: mean refrigerant mass fraction of the oil-rich liquid in sump" causality="output" variability="continuous" unit="kg/kg"/>
		<Float64 name="sump_peak_pickup_dilution" valueReference="94" description="highest so far: refrigerant mass fraction at the oil pick-up" causality="output" variability="continuous" unit="kg/kg"/>
		<Float64 name="sump_peak_foam" valueReference="95" description="highest so far: height of the foam" causality="output" variability="continuous" unit="m"/>
		<Float64 name="sump_ever_extrapolated" valueReference="96" description="highest so far: 1 where sump is outside the range of its solubility or viscosity" causality="output" variability="continuous" unit="1"/>
		<Float64 name="sump_lowest_viscosity" valueReference="97" description="lowest so far: dynamic viscosity at the oil pick-up" causality="output" variability="continuous" unit="Pa.s"/>
		<Float64 name="sump_lowest_kinematic_viscosity" valueReference="98" description="lowest so far: kinematic viscosity at the oil pick-up" causality="output" variability="continuous" unit="m2/s"/>
		<Float64 name="sump_lowest_level" valueReference="99" description="lowest so far: depth of liquid in sump" causality="output" variability="continuous" unit="m"/>
		<Float64 name="sump_least_oil" valueReference="100" description="lowest so far: oil in sump" causality="output" variability="continuous" unit="kg"/>
		<Float64 name="sump_least_superheat" valueReference="101" description="lowest so far: sump above the dew point" causality="output" variability="continuous" unit="K"/>
		<Float64 name="sump_time_under_limit" valueReference="102" description="time so far with a viscosity under 0.002 Pa s" causality="output" variability="continuous" unit="s"/>
		<Float64 name="shell_loss_step_energy" valueReference="103" description="energy through shell_loss in the last step" causality="output" variability="continuous" unit="J"/>
		<Float64 name="heater_step_energy" valueReference="104" description="energy through heater in the last step" causality="output" variability="continuous" unit="J"/>
		<Float64 name="motor_step_energy" valueReference="105" description="energy through motor in the last step" causality="output" variability="continuous" unit="J"/>
		<Float64 name="circuit_loss_step_energy" valueReference="106" description="energy through circuit_loss in the last step" causality="output" variability="continuous" unit="J"/>
	</ModelVariables>
	<ModelStructure>
		<Output valueReference="4" dependencies=""/>
		<Output valueReference="5" dependencies=""/>
		<Output valueReference="6" dependencies=""/>
		<Output valueReference="7" dependencies=""/>
		<Output valueReference="8" dependencies=""/>
		<Output valueReference="9" dependencies=""/>
		<Output valueReference="10" dependencies=""/>
		<Output valueReference="11" dependencies=""/>
		<Output valueReference="12" dependencies=""/>
		<Output valueReference="13" dependencies=""/>
		<Output valueReference="14" dependencies=""/>
		<Output valueReference="15" dependencies=""/>
		<Output valueReference="16" dependencies=""/>
		<Output valueReference="17" dependencies=""/>
		<Output valueReference="18" dependencies=""/>
		<Output valueReference="19" dependencies=""/>
		<Output valueReference="20" dependencies=""/>
		<Output valueReference="21" dependencies=""/>
		<Output valueReference="22" dependencies=""/>
		<Output valueReference="23" dependencies=""/>
		<Output valueReference="24" dependencies=""/>
		<Output valueReference="25" dependencies=""/>
		<Output valueReference="26" dependencies=""/>
		<Output valueReference="27" dependencies=""/>
		<Output valueReference="28" dependencies=""/>
		<Output valueReference="29" dependencies=""/>
		<Output valueReference="30" dependencies=""/>
		<Output valueReference="31" dependencies=""/>
		<Output valueReference="32" dependencies=""/>
		<Output valueReference="33" dependencies=""/>
		<Output valueReference="34" dependencies=""/>
		<Output valueReference="35" dependencies=""/>
		<Output valueReference="36" dependencies=""/>
		<Output valueReference="37" dependencies=""/>
		<Output valueReference="38" dependencies=""/>
		<Output valueReference="39" dependencies=""/>
		<Output valueReference="40" dependencies=""/>
		<Output valueReference="41" dependencies=""/>
		<Output valueReference="42" dependencies=""/>
		<Output valueReference="43" dependencies=""/>
		<Output valueReference="44" dependencies=""/>
		<Output valueReference="45" dependencies=""/>
		<Output valueReference="46" dependencies=""/>
		<Output valueReference="47" dependencies=""/>
		<Output valueReference="48" dependencies=""/>
		<Output valueReference="49" dependencies=""/>
		<Output valueReference="50" dependencies=""/>
		<Output valueReference="51" dependencies=""/>
		<Output valueReference="52" dependencies=""/>
		<Output valueReference="53" dependencies=""/>
		<Output valueReference="54" dependencies=""/>
		<Output valueReference="55" dependencies=""/>
		<Output valueReference="56" dependencies=""/>
		<Output valueReference="57" dependencies=""/>
		<Output valueReference="58" dependencies=""/>
		<Output valueReference="59" dependencies=""/>
		<Output valueReference="60" dependencies=""/>
		<Output valueReference="61" dependencies=""/>
		<Output valueReference="62" dependencies=""/>
		<Output valueReference="63" dependencies=""/>
		<Output valueReference="64" dependencies=""/>
		<Output valueReference="65" dependencies=""/>
		<Output valueReference="66" dependencies=""/>
		<Output valueReference="67" dependencies=""/>
		<Output valueReference="68" dependencies=""/>
		<Output valueReference="69" dependencies=""/>
		<Output valueReference="70" dependencies=""/>
		<Output valueReference="71" dependencies=""/>
		<Output valueReference="72" dependencies=""/>
		<Output valueReference="73" dependencies=""/>
		<Output valueReference="74" dependencies=""/>
		<Output valueReference="75" dependencies=""/>
		<Output valueReference="76" dependencies=""/>
		<Output valueReference="77" dependencies=""/>
		<Output valueReference="78" dependencies=""/>
		<Output valueReference="79" dependencies=""/>
		<Output valueReference="80" dependencies=""/>
		<Output valueReference="81" dependencies=""/>
		<Output valueReference="82" dependencies=""/>
		<Output valueReference="83" dependencies=""/>
		<Output valueReference="84" dependencies=""/>
		<Output valueReference="85" dependencies=""/>
		<Output valueReference="86" dependencies=""/>
		<Output valueReference="87" dependencies=""/>
		<Output valueReference="88" dependencies=""/>
		<Output valueReference="89" dependencies=""/>
		<Output valueReference="90" dependencies=""/>
		<Output valueReference="91" dependencies=""/>
		<Output valueReference="92" dependencies=""/>
		<Output valueReference="93" dependencies=""/>
		<Output valueReference="94" dependencies=""/>
		<Output valueReference="95" dependencies=""/>
		<Output valueReference="96" dependencies=""/>
		<Output valueReference="97" dependencies=""/>
		<Output valueReference="98" dependencies=""/>
		<Output valueReference="99" dependencies=""/>
		<Output valueReference="100" dependencies=""/>
		<Output valueReference="101" dependencies=""/>
		<Output valueReference="102" dependencies=""/>
		<Output valueReference="103" dependencies=""/>
		<Output valueReference="104" dependencies=""/>
		<Output valueReference="105" dependencies=""/>
		<Output valueReference="106" dependencies=""/>
		<InitialUnknown valueReference="4" dependencies=""/>
		<InitialUnknown valueReference="5" dependencies=""/>
		<InitialUnknown valueReference="6" dependencies=""/>
		<InitialUnknown valueReference="7" dependencies=""/>
		<InitialUnknown valueReference="8" dependencies=""/>
		<InitialUnknown valueReference="9" dependencies=""/>
		<InitialUnknown valueReference="10" dependencies=""/>
		<InitialUnknown valueReference="11" dependencies=""/>
		<InitialUnknown valueReference="12" dependencies=""/>
		<InitialUnknown valueReference="13" dependencies=""/>
		<InitialUnknown valueReference="14" dependencies=""/>
		<InitialUnknown valueReference="15" dependencies=""/>
		<InitialUnknown valueReference="16" dependencies=""/>
		<InitialUnknown valueReference="17" dependencies=""/>
		<InitialUnknown valueReference="18" dependencies=""/>
		<InitialUnknown valueReference="19" dependencies=""/>
		<InitialUnknown valueReference="20" dependencies=""/>
		<InitialUnknown valueReference="21" dependencies=""/>
		<InitialUnknown valueReference="22" dependencies=""/>
		<InitialUnknown valueReference="23" dependencies=""/>
		<InitialUnknown valueReference="24" dependencies=""/>
		<InitialUnknown valueReference="25" dependencies=""/>
		<InitialUnknown valueReference="26" dependencies=""/>
		<InitialUnknown valueReference="27" dependencies=""/>
		<InitialUnknown valueReference="28" dependencies=""/>
		<InitialUnknown valueReference="29" dependencies=""/>
		<InitialUnknown valueReference="30" dependencies=""/>
		<InitialUnknown valueReference="31" dependencies=""/>
		<InitialUnknown valueReference="32" dependencies=""/>
		<InitialUnknown valueReference="33" dependencies=""/>
		<InitialUnknown valueReference="34" dependencies=""/>
		<InitialUnknown valueReference="35" dependencies=""/>
		<InitialUnknown valueReference="36" dependencies=""/>
		<InitialUnknown valueReference="37" dependencies=""/>
		<InitialUnknown valueReference="38" dependencies=""/>
		<InitialUnknown valueReference="39" dependencies=""/>
		<InitialUnknown valueReference="40" dependencies=""/>
		<InitialUnknown valueReference="41" dependencies=""/>
		<InitialUnknown valueReference="42" dependencies=""/>
		<InitialUnknown valueReference="43" dependencies=""/>
		<InitialUnknown valueReference="44" dependencies=""/>
		<InitialUnknown valueReference="45" dependencies=""/>
		<InitialUnknown valueReference="46" dependencies=""/>
		<InitialUnknown valueReference="47" dependencies=""/>
		<InitialUnknown valueReference="48" dependencies=""/>
		<InitialUnknown valueReference="49" dependencies=""/>
		<InitialUnknown valueReference="50" dependencies=""/>
		<InitialUnknown valueReference="51" dependencies=""/>
		<InitialUnknown valueReference="52" dependencies=""/>
		<InitialUnknown valueReference="53" dependencies=""/>
		<InitialUnknown valueReference="54" dependencies=""/>
		<InitialUnknown valueReference="55" dependencies=""/>
		<InitialUnknown valueReference="56" dependencies=""/>
		<InitialUnknown valueReference="57" dependencies=""/>
		<InitialUnknown valueReference="58" dependencies=""/>
		<InitialUnknown valueReference="59" dependencies=""/>
		<InitialUnknown valueReference="60" dependencies=""/>
		<InitialUnknown valueReference="61" dependencies=""/>
		<InitialUnknown valueReference="62" dependencies=""/>
		<InitialUnknown valueReference="63" dependencies=""/>
		<InitialUnknown valueReference="64" dependencies=""/>
		<InitialUnknown valueReference="65" dependencies=""/>
		<InitialUnknown valueReference="66" dependencies=""/>
		<InitialUnknown valueReference="67" dependencies=""/>
		<InitialUnknown valueReference="68" dependencies=""/>
		<InitialUnknown valueReference="69" dependencies=""/>
		<InitialUnknown valueReference="70" dependencies=""/>
		<InitialUnknown valueReference="71" dependencies=""/>
		<InitialUnknown valueReference="72" dependencies=""/>
		<InitialUnknown valueReference="73" dependencies=""/>
		<InitialUnknown valueReference="74" dependencies=""/>
		<InitialUnknown valueReference="75" dependencies=""/>
		<InitialUnknown valueReference="76" dependencies=""/>
		<InitialUnknown valueReference="77" dependencies=""/>
		<InitialUnknown valueReference="78" dependencies=""/>
		<InitialUnknown valueReference="79" dependencies=""/>
		<InitialUnknown valueReference="80" dependencies=""/>
		<InitialUnknown valueReference="81" dependencies=""/>
		<InitialUnknown valueReference="82" dependencies=""/>
		<InitialUnknown valueReference="83" dependencies=""/>
		<InitialUnknown valueReference="84" dependencies=""/>
		<InitialUnknown valueReference="85" dependencies=""/>
		<InitialUnknown valueReference="86" dependencies=""/>
		<InitialUnknown valueReference="87" dependencies=""/>
		<InitialUnknown valueReference="88" dependencies=""/>
		<InitialUnknown valueReference="89" dependencies=""/>
		<InitialUnknown valueReference="90" dependencies=""/>
		<InitialUnknown valueReference="91" dependencies=""/>
		<InitialUnknown valueReference="92" dependencies=""/>
		<InitialUnknown valueReference="93" dependencies=""/>
		<InitialUnknown valueReference="94" dependencies=""/>
		<InitialUnknown valueReference="95" dependencies=""/>
		<InitialUnknown valueReference="96" dependencies=""/>
		<InitialUnknown valueReference="97" dependencies=""/>
		<InitialUnknown valueReference="98" dependencies=""/>
		<InitialUnknown valueReference="99" dependencies=""/>
		<InitialUnknown valueReference="100" dependencies=""/>
		<InitialUnknown valueReference="101" dependencies=""/>
		<InitialUnknown valueReference="102" dependencies=""/>
		<InitialUnknown valueReference="103" dependencies=""/>
		<InitialUnknown valueReference="104" dependencies=""/>
		<InitialUnknown valueReference="105" dependencies=""/>
		<InitialUnknown valueReference="106" dependencies=""/>
	</ModelStructure>
</fmiModelDescription>
