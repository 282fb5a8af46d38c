#include "annotation.hpp"
#include "collect.hpp"
#include "declare.hpp"
#include "moments.hpp"
#include "refusal.hpp"
#include "screen.hpp"
#include "triggers.hpp"
#include "writer.hpp"

#include <mutex>

namespace episolve::sbml {
namespace {

constexpr const char* sample_file =
    R"(<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
<model id="decay">
<listOfCompartments><compartment id="cell" size="2"/></listOfCompartments>
<listOfSpecies><species id="A" compartment="cell" initialConcentration="3"/></listOfSpecies>
<listOfParameters><parameter id="k" value="0.5"/></listOfParameters>
<listOfReactions><reaction id="loss">
<listOfReactants><speciesReference species="A"/></listOfReactants>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML">
<apply><times/><ci>cell</ci><ci>k</ci><ci>A</ci></apply>
</math></kineticLaw>
</reaction></listOfReactions>
</model>
</sbml>
)";

void read_model(const ModelFile& file, const ModelBuilder& model) {
    const ScreenedText text = screened(file.text());
    const std::unique_ptr<SBMLDocument> document = parse_document(text.xml);
    if (document->getModel() == nullptr) {
        throw Refusal(document->getLine(), "the file holds no <model>");
    }
    flatten_submodels(*document, file);
    Network network = collect(*document->getModel(), file);
    write_out_rates(network, file);
    write_out_starts(network, file);
    settle_events(network, file);
    declare(network, file, model);
    declare_annotation(text.annotation, document->getModel()->getName(), network, file, model);
}

void read_sbml(const ModelFile& file, ModelBuilder& model) {
    static std::mutex libsbml;
    const std::scoped_lock lock(libsbml);
    try {
        read_model(file, model);
    } catch (const Refusal& refusal) {
        if (refusal.line() != 0) {
            file.at_line(refusal.line());
        }
        throw;
    }
}

} // namespace
} // namespace episolve::sbml

EPISOLVE_READER(
    {.about = {.name = "sbml",
               .summary = "The Systems Biology Markup Language, Levels 1 to 3, with comp",
               .licence = "MIT",
               .citation = "Keating et al. (2020); libSBML: Bornstein et al. (2008)"},
     .endings = ".xml|.sbml",
     .sample = episolve::sbml::sample_file,
     .read = episolve::sbml::read_sbml,
     .write = episolve::sbml::write_sbml})
