// The package `comp`: models that are made of others.
#include "document.hpp"
#include "refusal.hpp"
#include "screen.hpp"

#include <sbml/conversion/ConversionProperties.h>
#include <sbml/packages/comp/common/CompExtensionTypes.h>
#include <sbml/packages/comp/util/SBMLResolver.h>
#include <sbml/packages/comp/util/SBMLResolverRegistry.h>
#include <sbml/packages/comp/util/SBMLUri.h>

#include <algorithm>
#include <filesystem>
#include <map>

namespace episolve::sbml {
namespace {

/// By their paths from the main file's folder.
using Documents = std::map<std::string, std::unique_ptr<SBMLDocument>>;

/// Gives libSBML the documents that have been read, and nothing else.
class KnownDocuments : public SBMLResolver {
public:
    explicit KnownDocuments(const std::vector<const SBMLDocument*>& documents)
        : documents_(&documents) {}

    static std::string uri_of(std::size_t index) { return "file:/" + std::to_string(index); }

    [[nodiscard]] SBMLResolver* clone() const override { return new KnownDocuments(*this); }

    [[nodiscard]] SBMLDocument* resolve(const std::string& uri,
                                        const std::string& /*base*/) const override {
        const std::size_t index = std::strtoul(uri.c_str() + uri.rfind('/') + 1, nullptr, 10);
        return index < documents_->size() ? (*documents_)[index]->clone() : nullptr;
    }

    [[nodiscard]] SBMLUri* resolveUri(const std::string& uri,
                                      const std::string& /*base*/) const override {
        return new SBMLUri(uri);
    }

private:
    const std::vector<const SBMLDocument*>* documents_;
};

/// For as long as it lives, libSBML has this resolver and not its own, which opens any file.
class OnlyResolver {
public:
    explicit OnlyResolver(const SBMLResolver& resolver) {
        while (registry_.getNumResolvers() > 0) {
            others_.emplace_back(registry_.getResolverByIndex(0)); // It is a copy.
            registry_.removeResolver(0);
        }
        registry_.addResolver(&resolver);
    }
    ~OnlyResolver() {
        registry_.removeResolver(0);
        for (const auto& other : others_) {
            registry_.addResolver(other.get());
        }
    }
    OnlyResolver(const OnlyResolver&) = delete;
    OnlyResolver& operator=(const OnlyResolver&) = delete;

private:
    SBMLResolverRegistry& registry_ = SBMLResolverRegistry::getInstance();
    std::vector<std::unique_ptr<SBMLResolver>> others_;
};

/// Reads every file that the main model needs, and sees that writing it out will come to an end.
class Composition {
public:
    explicit Composition(const ModelFile& file) : file_(file) {}

    /// In the order of the numbers that have replaced their paths.
    [[nodiscard]] const std::vector<const SBMLDocument*>& documents() const { return numbered_; }

    /// `path` is that of the model's file, and empty for the main one.
    void follow(::Model& model, const std::string& path, std::size_t depth) {
        elements_ += size_of(model);
        check_limit(elements_, most_composed_elements, "elements, with each submodel written out",
                    line_);
        auto* parts = dynamic_cast<CompModelPlugin*>(model.getPlugin("comp"));
        for (unsigned k = 0; parts != nullptr && k < parts->getNumSubmodels(); ++k) {
            const Submodel& part = *parts->getSubmodel(k);
            line_ = part.getLine();
            check_limit(++submodels_, most_submodels, "submodels", line_);
            follow(*model.getSBMLDocument(), part.getModelRef(), path, depth + 1);
        }
    }

private:
    void follow(SBMLDocument& document, const std::string& id, const std::string& path,
                std::size_t depth) {
        if (depth > deepest_submodel) {
            throw Refusal(line_, "the model " + in_quotes(id) +
                                     " holds itself, or is past the limit of " +
                                     std::to_string(deepest_submodel) + " levels of submodels");
        }
        auto* definitions = dynamic_cast<CompSBMLDocumentPlugin*>(document.getPlugin("comp"));
        ::Model* main = document.getModel();
        if (main != nullptr && (id.empty() || main->getId() == id)) {
            follow(*main, path, depth);
        } else if (definitions != nullptr && definitions->getModelDefinition(id) != nullptr) {
            follow(*definitions->getModelDefinition(id), path, depth);
        } else if (definitions != nullptr &&
                   definitions->getExternalModelDefinition(id) != nullptr) {
            ExternalModelDefinition& external = *definitions->getExternalModelDefinition(id);
            line_ = external.getLine();
            const std::string other = path_of(external, path);
            SBMLDocument& holder = included(other);
            const auto number =
                static_cast<std::size_t>(std::ranges::find(numbered_, &holder) - numbered_.begin());
            external.setSource(KnownDocuments::uri_of(number));
            follow(holder, external.getModelRef(), other, depth + 1);
        } else {
            throw Refusal(line_, "there is no model " + in_quotes(id) +
                                     (path.empty() ? "" : " in " + path));
        }
    }

    const std::string& path_of(const ExternalModelDefinition& external, const std::string& holder) {
        const auto [known, is_new] = paths_.try_emplace(&external);
        if (is_new) {
            std::string source = external.getSource();
            source.erase(0, source.starts_with("file:") ? 5 : 0);
            if (source.find(':') != std::string::npos) {
                throw Refusal(
                    line_,
                    in_quotes(source) +
                        " is not fetched; save that model beside this one, and name its file");
            }
            known->second =
                (std::filesystem::path(holder).parent_path() / source).lexically_normal();
        }
        return known->second;
    }

    SBMLDocument& included(const std::string& path) {
        std::unique_ptr<SBMLDocument>& document = documents_[path];
        if (document) {
            return *document;
        }
        file_.at_line(line_);
        const std::string_view text = file_.include(path);
        try {
            std::string xml = screened(text).xml;
            parse_document(xml);
            // All of it is then on the line that names it, which is where later messages point.
            std::ranges::replace(xml, '\n', ' ');
            document = parse_document(
                xml.insert(xml.find('>') + 1, std::max<std::size_t>(line_, 1) - 1, '\n'));
        } catch (const Refusal& refusal) {
            throw Refusal(line_, path + ", line " + std::to_string(refusal.line()) + ": " +
                                     refusal.what());
        }
        numbered_.push_back(document.get());
        return *document;
    }

    /// Near enough: a formula counts by its length.
    std::size_t size_of(::Model& model) {
        const auto [known, is_new] = sizes_.try_emplace(&model);
        if (is_new) {
            const std::unique_ptr<char, void (*)(void*)> text(model.toSBML(), std::free);
            known->second =
                static_cast<std::size_t>(std::ranges::count(std::string_view(text.get()), '/'));
        }
        return known->second;
    }

    const ModelFile& file_;
    Documents documents_;
    std::vector<const SBMLDocument*> numbered_;
    std::map<const ExternalModelDefinition*, std::string> paths_;
    std::map<const ::Model*, std::size_t> sizes_;
    std::size_t line_ = 0, elements_ = 0, submodels_ = 0;
};

struct Removals {
    /// Each element that is deleted or replaced, with the line that says so.
    std::map<const SBase*, std::size_t> lines;
    /// The submodel that each element is in, if any.
    std::map<const SBase*, const Submodel*> holders;

    void find(::Model& model, const Submodel* holder) {
        const std::unique_ptr<List> elements(model.getAllElements());
        while (elements->getSize() > 0) {
            auto* element = static_cast<SBase*>(elements->remove(0));
            holders.emplace(element, holder);
            if (auto* part = dynamic_cast<Submodel*>(element)) {
                if (::Model* instance = part->getInstantiation()) {
                    find(*instance, part);
                }
            } else if (dynamic_cast<ReplacedBy*>(element) != nullptr) {
                lines.emplace(element->getParentSBMLObject(), element->getLine());
            } else if (dynamic_cast<Deletion*>(element) != nullptr ||
                       dynamic_cast<ReplacedElement*>(element) != nullptr) {
                lines.emplace(static_cast<SBaseRef*>(element)->getReferencedElement(),
                              element->getLine());
            }
        }
    }
};

/// libSBML would free the inner element twice. Looking leaves its marks, so this takes a copy.
void refuse_removals_within_removed(const SBMLDocument& document) {
    const std::unique_ptr<SBMLDocument> copy(document.clone());
    Removals removals;
    removals.find(*copy->getModel(), nullptr);
    for (const auto& entry : removals.lines) {
        for (const SBase* outer = removals.holders[entry.first]; outer != nullptr;
             outer = removals.holders[outer]) {
            if (removals.lines.contains(outer)) {
                throw Refusal(
                    removals.lines.at(outer),
                    "a whole submodel cannot be deleted or replaced if a part of it is too");
            }
        }
    }
}

} // namespace

void flatten_submodels(SBMLDocument& document, const ModelFile& file) {
    const auto* parts =
        dynamic_cast<const CompModelPlugin*>(document.getModel()->getPlugin("comp"));
    if (parts == nullptr || parts->getNumSubmodels() == 0) {
        return;
    }
    const std::size_t line = parts->getSubmodel(0)->getLine();
    Composition composition(file);
    composition.follow(*document.getModel(), "", 0);
    const OnlyResolver resolver{KnownDocuments(composition.documents())};
    refuse_removals_within_removed(document);
    ConversionProperties options;
    options.addOption("flatten comp", true);
    options.addOption("performValidation", false);
    options.addOption("abortIfUnflattenable", "none");
    options.addOption("stripUnflattenablePackages", false);
    document.getErrorLog()->clearLog();
    const bool is_flat = document.convert(options) == LIBSBML_OPERATION_SUCCESS;
    // This one only announces the others.
    document.getErrorLog()->removeAll(CompModelFlatteningFailed);
    refuse_errors(document);
    if (!is_flat) {
        throw Refusal(line, "the submodels cannot be joined into one model");
    }
}

} // namespace episolve::sbml
