<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model id="m">
<notes><!-- a comment --></notes>
<listOfFunctionDefinitions><functionDefinition id="f"><math xmlns="http://www.w3.org/1998/Math/MathML"><lambda><bvar><ci>x</ci></bvar><apply><times/><cn type="e-notation">2<sep/>-1</cn><ci>x</ci></apply></lambda></math></functionDefinition></listOfFunctionDefinitions>
<listOfCompartments><compartment id="V" size="2" constant="true"/></listOfCompartments>
<listOfSpecies><species id="A" compartment="V" initialConcentration="3" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/></listOfSpecies>
<listOfParameters><parameter id="p" constant="false"/><parameter id="q" constant="false"/></listOfParameters>
<listOfInitialAssignments><initialAssignment symbol="p"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>q</ci></math></initialAssignment></listOfInitialAssignments>
<listOfRules><assignmentRule variable="q"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/rateOf">r</csymbol><ci>A</ci></apply></math></assignmentRule></listOfRules>
<listOfReactions><reaction id="r" reversible="false"><listOfReactants><speciesReference id="n" species="A" stoichiometry="2" constant="true"/></listOfReactants>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><apply><ci>f</ci><ci>A</ci></apply><apply><gt/><ci>k</ci><cn>0</cn></apply></piece></piecewise></math><listOfLocalParameters><localParameter id="k" value="1"/></listOfLocalParameters></kineticLaw></reaction></listOfReactions>
<listOfEvents><event useValuesFromTriggerTime="true"><trigger initialValue="true" persistent="false"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><eq/><csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol><cn>1</cn></apply></math></trigger>
<delay><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>p</ci></math></delay>
<listOfEventAssignments><eventAssignment variable="A"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>q</ci></math></eventAssignment></listOfEventAssignments></event></listOfEvents>
</model></sbml>
