#include "annotation.hpp"

#include "screen.hpp"

#include <sbml/xml/XMLNode.h>

#include <limits>
#include <memory>
#include <sstream>

LIBSBML_CPP_NAMESPACE_USE

namespace episolve::sbml {
namespace {

/// The first publication that the annotation says the model is described by.
std::string described_by(std::string_view annotation) {
    constexpr std::string_view opening = "resource=\"";
    constexpr std::string_view qualifier = ":isDescribedBy>";
    annotation = annotation.substr(0, annotation.rfind(qualifier));
    for (std::size_t at = annotation.find(opening, annotation.find(qualifier));
         at != std::string_view::npos; at = annotation.find(opening, at + 1)) {
        std::string_view address = annotation.substr(at + opening.size(), 200);
        address = address.substr(0, address.find('"'));
        const bool is_publication = address.find("pubmed") != std::string_view::npos ||
                                    address.find("doi") != std::string_view::npos;
        if (is_publication) {
            return std::string(address);
        }
    }
    return "";
}

/// It is one empty element, whose attributes hold no '>'.
XMLAttributes own_attributes(std::string_view annotation) {
    const std::size_t at = annotation.find("<episolve:model ");
    const std::size_t end = annotation.find('>', at);
    if (end == std::string_view::npos || annotation[end - 1] != '/') {
        return {};
    }
    const std::unique_ptr<XMLNode> element(
        XMLNode::convertStringToXMLNode(std::string(annotation.substr(at, end + 1 - at))));
    return element && element->getURI() == own_namespace ? element->getAttributes()
                                                         : XMLAttributes();
}

std::vector<const Quantity*> listed_in(const std::string& ids, Network& network) {
    std::vector<const Quantity*> quantities;
    std::istringstream words(ids);
    // Another program may have removed some since.
    for (std::string id; words >> id;) {
        if (const Quantity* quantity = network.find_named(id)) {
            quantities.push_back(quantity);
        }
    }
    return quantities;
}

} // namespace

void declare_annotation(std::string_view annotation, const std::string& title, Network& network,
                        const ModelFile& file, const ModelBuilder& model) {
    const XMLAttributes own = own_attributes(annotation);
    file.at_line(0);
    file.about(own.hasAttribute("summary") ? own.getValue("summary") : title,
               own.getValue("licence"),
               own.hasAttribute("citation") ? own.getValue("citation") : described_by(annotation));
    for (const Quantity* quantity : listed_in(own.getValue("infected"), network)) {
        if (quantity->role == Quantity::Role::state) {
            model.infected({ModelBuilder::named(quantity->name)});
        }
    }
    for (const Quantity* quantity : listed_in(own.getValue("outputs"), network)) {
        if (quantity->role != Quantity::Role::state && !quantity->is_species) {
            model.output(quantity->name, ModelBuilder::named(quantity->name));
        }
    }
    double from = 0;
    double to = 0;
    own.readInto("from", from);
    if (own.readInto("to", to)) {
        model.span(from, to);
    }
}

} // namespace episolve::sbml
