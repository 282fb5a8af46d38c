<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2"><model name="m">
<listOfCompartments><compartment name="V"/></listOfCompartments>
<listOfSpecies><species name="A" compartment="V" initialAmount="6"/></listOfSpecies>
<listOfReactions><reaction name="r"><listOfReactants><speciesReference species="A"/></listOfReactants><kineticLaw formula="pow(A, 2)/(1 + log10(A))"/></reaction></listOfReactions>
</model></sbml>
