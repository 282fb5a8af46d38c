#include "small_sbml.hpp"

#include <regex>

namespace episolve::test {
namespace {

std::string with_comp(const std::string& model, const std::string& definitions) {
    return "<sbml xmlns='http://www.sbml.org/sbml/level3/version1/core' level='3' version='1' "
           "xmlns:comp='http://www.sbml.org/sbml/level3/version1/comp/version1' "
           "comp:required='true'>\n<model id='main'>\n" +
           model + "</model>\n" + definitions + "</sbml>";
}

std::string submodels(const std::string& model, int count = 1, const std::string& attributes = "") {
    std::string text = "<comp:listOfSubmodels>\n";
    for (int k = 1; k <= count; ++k) {
        text += "<comp:submodel comp:id='s" + std::to_string(k) + "' comp:modelRef='" + model +
                "' " + attributes + "/>\n";
    }
    return text + "</comp:listOfSubmodels>\n";
}

std::string definition(const std::string& id, const std::string& content) {
    return "<comp:modelDefinition id='" + id + "'>" + content + "</comp:modelDefinition>\n";
}

std::string definitions(const std::string& all) {
    return "<comp:listOfModelDefinitions>\n" + all + "</comp:listOfModelDefinitions>\n";
}

/// A model whose one submodel is the main model of another file.
std::string including(const std::string& source) {
    return with_comp(submodels("outer"), "<comp:listOfExternalModelDefinitions>\n<comp:"
                                         "externalModelDefinition comp:id='outer' comp:source='" +
                                             source +
                                             "'/>\n</comp:listOfExternalModelDefinitions>\n");
}

std::string growth() {
    return SmallSbml().parameter("k", "1").parameter("y", "1").rate("y", "(times k y)").content();
}

TEST_CASE("Submodels are written out, with their replacements and their own time") {
    const std::string parameters =
        "<listOfParameters><parameter id='slower' value='2' constant='true'/><parameter id='r' "
        "value='3' constant='true'>"
        "<comp:listOfReplacedElements><comp:replacedElement comp:submodelRef='s2' "
        "comp:idRef='k'/></comp:listOfReplacedElements>"
        "</parameter></listOfParameters>";
    check_values(with_comp(parameters + submodels("part", 2, "comp:timeConversionFactor='slower'"),
                           definitions(definition("part", growth()))),
                 1, {{"s1__y", std::exp(0.5)}, {"s2__y", std::exp(1.5)}});
}

TEST_CASE("A submodel may be in another file, within the folder") {
    const Scratch scratch;
    scratch.write("model/m.xml", including("parts/middle.xml"));
    scratch.write("model/parts/middle.xml", including("../leaf.xml"));
    scratch.write("model/leaf.xml", with_comp(growth(), ""));
    CHECK_THAT(values_at(scratch, 1, {"s1__s1__y"}, "", "model/m.xml")[0],
               WithinRel(std::exp(1.0), 1e-7));

    const std::string outside = scratch.write("outside.xml", with_comp(growth(), ""));
    std::filesystem::create_symlink(outside, scratch.path() / "model/link.xml");
    for (const std::string& source :
         {std::string("../outside.xml"), outside, "file://" + outside, std::string("link.xml")}) {
        scratch.write("model/m.xml", including(source));
        CHECK_THAT(scratch.shell("episolve solve model/m.xml --to 1").err,
                   Says("m.xml:8:") && Says("only files in its own folder"));
    }
}

TEST_CASE("A model that cannot be had is refused at the line that names it") {
    const std::string culprit = "<comp:externalModelDefinition ";
    check_refused(including("urn:example:model"), culprit, "is not fetched");
    check_refused(including("absent.xml"), culprit, "no such file");
    const Scratch scratch;
    scratch.write("other.xml",
                  with_comp("\n\n<listOfParameters><parameter/></listOfParameters>", ""));
    check_refused(including("other.xml"), culprit, "other.xml, line 5", scratch);
    check_refused(with_comp(submodels("absent"), ""), "<comp:submodel ", "no model 'absent'");
    const std::string usual =
        with_comp(submodels("part"), definitions(definition("part", growth())));
    check_refused(std::regex_replace(usual, std::regex("comp([:=])"), "c$1"), "<sbml",
                  "usual prefix");
}

TEST_CASE("A submodel can be deleted, but not along with a part of it") {
    const auto deleting = [](const std::string& more) {
        return with_comp(
            growth() +
                "<comp:listOfSubmodels><comp:submodel comp:id='s' "
                "comp:modelRef='middle'><comp:listOfDeletions>\n"
                "<comp:deletion comp:idRef='s1'/>\n" +
                more + "</comp:listOfDeletions></comp:submodel></comp:listOfSubmodels>",
            definitions(definition("middle", submodels("part")) + definition("part", growth())));
    };
    check_values(deleting(""), 1, {{"y", std::exp(1.0)}});
    check_refused(
        deleting("<comp:deletion comp:idRef='s1'><comp:sBaseRef comp:idRef='k'/></comp:deletion>"),
        "<comp:deletion ", "a part of it");
}

TEST_CASE("Submodels without end, or past the limits, are refused") {
    check_refused(including("m.xml"), "", "holds itself");
    check_refused(with_comp(submodels("a"), definitions(definition("a", submodels("b")) +
                                                        definition("b", submodels("a")))),
                  "", "holds itself");
    std::string levels = definition("level9", growth());
    for (int level = 0; level < 9; ++level) {
        levels += definition("level" + std::to_string(level),
                             submodels("level" + std::to_string(level + 1), 10));
    }
    check_refused(with_comp(submodels("level0"), definitions(levels)), "",
                  "20000 elements, with each submodel written out");
}

} // namespace
} // namespace episolve::test
