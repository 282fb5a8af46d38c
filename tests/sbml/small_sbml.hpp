// Small SBML files, written briefly.
#pragma once

#include "support/catch.hpp"
#include "support/program.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>
#include <string>
#include <vector>

namespace episolve::test {

/// From prefix form: "(times k (power A 2))". `time`, `delay` and `rateOf` are SBML's symbols, and
/// "(@f x)" calls the function f.
inline std::string mathml(const std::string& formula) {
    const auto symbol = [](const std::string& name) {
        return "<csymbol encoding='text' definitionURL='http://www.sbml.org/sbml/symbols/" + name +
               "'>s</csymbol>";
    };
    std::string spaced;
    for (const char c : formula) {
        spaced += c == ')' ? std::string(" ) ") : std::string(1, c);
    }
    std::istringstream words(spaced);
    std::string text = "<math xmlns='http://www.w3.org/1998/Math/MathML'>";
    std::vector<std::string> open;
    for (std::string word; words >> word;) {
        const std::string head = word.substr(1);
        if (word == ")") {
            text += "</" + open.back() + ">";
            open.pop_back();
        } else if (word[0] != '(') {
            const bool is_number = word.find_first_of("-0123456789") == 0;
            text += word == "time"   ? symbol(word)
                    : is_number      ? "<cn>" + word + "</cn>"
                    : word[0] == '#' ? "<" + head + "/>"
                                     : "<ci>" + word + "</ci>";
        } else if (std::string(" piecewise piece otherwise lambda bvar degree logbase ")
                       .find(" " + head + " ") != std::string::npos) {
            text += "<" + open.emplace_back(head) + ">";
        } else {
            text += "<" + open.emplace_back("apply") + ">";
            text += head[0] == '@'                        ? "<ci>" + head.substr(1) + "</ci>"
                    : head == "delay" || head == "rateOf" ? symbol(head)
                                                          : "<" + head + "/>";
        }
    }
    return text + "</math>";
}

/// A model of Level 3 Version 2, with each element on a line of its own.
class SmallSbml {
public:
    SmallSbml& add(const std::string& list, const std::string& element) {
        lists_[list] += element + "\n";
        return *this;
    }
    SmallSbml& compartment(const std::string& id, const std::string& size) {
        return add("Compartments",
                   "<compartment id='" + id + "' size='" + size + "' constant='false'/>");
    }
    /// In the compartment V. `value` is an attribute, and `kind` holds 'A' for an amount in
    /// formulas and 'B' for a boundary.
    SmallSbml& species(const std::string& id, const std::string& value,
                       const std::string& kind = "") {
        const auto has = [&](char c) {
            return kind.find(c) != std::string::npos ? "true" : "false";
        };
        return add("Species", "<species id='" + id + "' compartment='V' " + value +
                                  " hasOnlySubstanceUnits='" + has('A') + "' boundaryCondition='" +
                                  has('B') + "' constant='false'/>");
    }
    SmallSbml& parameter(const std::string& id, const std::string& value = "0") {
        return add("Parameters",
                   "<parameter id='" + id + "' value='" + value + "' constant='false'/>");
    }
    SmallSbml& function(const std::string& id, const std::string& lambda) {
        return add("FunctionDefinitions", "<functionDefinition id='" + id + "'>" + mathml(lambda) +
                                              "</functionDefinition>");
    }
    SmallSbml& start(const std::string& id, const std::string& formula) {
        return add("InitialAssignments", "<initialAssignment symbol='" + id + "'>" +
                                             mathml(formula) + "</initialAssignment>");
    }
    SmallSbml& rule(const std::string& id, const std::string& formula) {
        return add("Rules", "<assignmentRule variable='" + id + "'>" + mathml(formula) +
                                "</assignmentRule>");
    }
    SmallSbml& rate(const std::string& id, const std::string& formula) {
        return add("Rules", "<rateRule variable='" + id + "'>" + mathml(formula) + "</rateRule>");
    }
    /// A parameter with its assignment rule.
    SmallSbml& defined(const std::string& id, const std::string& formula) {
        return parameter(id).rule(id, formula);
    }
    /// Each side is a list of `reference`s.
    SmallSbml& reaction(const std::string& id, const std::string& from, const std::string& to,
                        const std::string& law, const std::string& locals = "") {
        return add("Reactions",
                   "<reaction id='" + id + "' reversible='false'>" + list_of("Reactants", from) +
                       list_of("Products", to) + "<kineticLaw>" + mathml(law) +
                       list_of("LocalParameters", locals) + "</kineticLaw></reaction>");
    }
    static std::string reference(const std::string& species,
                                 const std::string& attributes = "stoichiometry='1'") {
        return "<speciesReference species='" + species + "' " + attributes + " constant='false'/>";
    }

    struct Event {
        std::string trigger;
        std::map<std::string, std::string> set{};
        std::string delay{}, priority{};
        bool values_at_trigger = true, initial_value = true, persistent = true;
    };
    SmallSbml& event(const Event& event) {
        const auto truth = [](bool value) { return std::string(value ? "'true'" : "'false'"); };
        std::string assignments;
        for (const auto& [id, formula] : event.set) {
            assignments +=
                "<eventAssignment variable='" + id + "'>" + mathml(formula) + "</eventAssignment>";
        }
        return add("Events",
                   "<event useValuesFromTriggerTime=" + truth(event.values_at_trigger) +
                       "><trigger initialValue=" + truth(event.initial_value) + " persistent=" +
                       truth(event.persistent) + ">" + mathml(event.trigger) + "</trigger>" +
                       (event.priority.empty()
                            ? ""
                            : "<priority>" + mathml(event.priority) + "</priority>") +
                       (event.delay.empty() ? "" : "<delay>" + mathml(event.delay) + "</delay>") +
                       list_of("EventAssignments", assignments) + "</event>");
    }

    /// What lies within <model>.
    [[nodiscard]] std::string content() const {
        std::string text;
        for (const auto& [list, elements] : lists_) {
            text += list_of(list, "\n" + elements) + "\n";
        }
        return text;
    }
    [[nodiscard]] std::string text(const std::string& attributes = "") const {
        return "<sbml xmlns='http://www.sbml.org/sbml/level3/version2/core' level='3' "
               "version='2'>\n<model id='m' " +
               attributes + ">\n" + content() + "</model>\n</sbml>\n";
    }

private:
    static std::string list_of(const std::string& what, const std::string& items) {
        return items.empty() ? "" : "<listOf" + what + ">" + items + "</listOf" + what + ">";
    }

    std::map<std::string, std::string> lists_;
};

/// Solves m.xml up to `end`, and gives the value of each expression there. `keys` go into the
/// pipeline.
inline std::vector<double> values_at(const Scratch& scratch, double end,
                                     const std::vector<std::string>& expressions,
                                     const std::string& keys = "",
                                     const std::string& model = "m.xml") {
    std::string outputs;
    for (std::size_t k = 0; k < expressions.size(); ++k) {
        outputs += "\n  out" + std::to_string(k) + ": " + expressions[k];
    }
    const Ran ran =
        scratch.run("model: " + model + "\ntime: {to: " + std::to_string(end) + ", points: 2}\n" +
                    keys + "\nsteps: [solve: {id: s}]\noutputs:" + outputs);
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    std::vector<double> values(expressions.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
        values[k] = ran.numbers("s", "out" + std::to_string(k)).back();
    }
    return values;
}

/// The file gives these values at `end`, and so does the model file that it converts to.
inline void check_values(const std::string& sbml, double end,
                         const std::map<std::string, double>& expected,
                         const std::string& keys = "") {
    const Scratch scratch;
    scratch.write("m.xml", sbml);
    const Outcome converted = scratch.shell("episolve convert m.xml m.yaml");
    INFO(converted.err);
    REQUIRE(converted.status == 0);
    std::vector<std::string> expressions;
    expressions.reserve(expected.size());
    for (const auto& entry : expected) {
        expressions.push_back(entry.first);
    }
    for (const char* model : {"m.xml", "m.yaml"}) {
        const std::vector<double> values = values_at(scratch, end, expressions, keys, model);
        for (std::size_t k = 0; k < values.size(); ++k) {
            INFO(expressions[k] << " of " << model << "\n" << read_file(scratch.path() / "m.yaml"));
            CHECK_THAT(values[k], WithinRel(expected.at(expressions[k]), 1e-7) ||
                                      WithinAbs(expected.at(expressions[k]), 1e-12));
        }
    }
}

/// It is refused with these words, at the first line that holds `culprit`.
inline void check_refused(const std::string& sbml, const std::string& culprit,
                          const std::string& words, const Scratch& scratch = Scratch()) {
    scratch.write("m.xml", sbml);
    const Outcome outcome = scratch.shell("episolve solve m.xml --to 1");
    const std::string before = sbml.substr(0, sbml.find(culprit));
    const std::string line = std::to_string(1 + std::count(before.begin(), before.end(), '\n'));
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, Says(words) && Says(culprit.empty() ? "m.xml" : "m.xml:" + line + ":"));
}

} // namespace episolve::test
