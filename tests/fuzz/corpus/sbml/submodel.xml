<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1" xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"><model id="m">
<listOfParameters><parameter id="r" value="3" constant="true"><comp:listOfReplacedElements><comp:replacedElement comp:submodelRef="s" comp:idRef="k"/></comp:listOfReplacedElements></parameter></listOfParameters>
<comp:listOfSubmodels><comp:submodel comp:id="s" comp:modelRef="part" comp:timeConversionFactor="r"/></comp:listOfSubmodels></model>
<comp:listOfModelDefinitions><comp:modelDefinition id="part"><listOfParameters><parameter id="k" value="1" constant="true"/><parameter id="y" value="1" constant="false"/></listOfParameters>
<listOfRules><rateRule variable="y"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>k</ci></math></rateRule></listOfRules></comp:modelDefinition></comp:listOfModelDefinitions></sbml>
