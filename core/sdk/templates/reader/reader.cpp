#include <episolve/reader.hpp>

#include <sstream>

// The rest of the line. The host parses it, and reports any fault in it with the line's number.
static episolve::Formula formula(std::istream& words) {
    std::string text;
    std::getline(words >> std::ws, text);
    return episolve::Formula::from_text(text);
}

static void read_file(const episolve::ModelFile& file, episolve::ModelBuilder& model) {
    std::istringstream lines{std::string(file.text())};
    std::size_t number = 0;
    for (std::string line; std::getline(lines, line);) {
        file.at_line(++number);
        std::istringstream words(line);
        std::string keyword, name, other;
        words >> keyword >> name;
        if (keyword == "parameter") {
            model.parameter(name, formula(words));
        } else if (keyword == "state") {
            model.state(name, formula(words));
        } else if (keyword == "flow" && words >> other) {
            model.flow(model.named(name), model.named(other), formula(words));
        } else if (!keyword.empty()) {
            throw std::runtime_error("expected 'parameter NAME VALUE', 'state NAME VALUE' or "
                                     "'flow FROM TO RATE'");
        }
    }
}

EPISOLVE_READER({.about = {.name = "my-reader",
                           .version = "0.1.0",
                           .summary = "Models as lists of parameters, states and flows",
                           .licence = "",
                           .citation = ""},
                 .endings = ".flows",
                 .sample = "parameter k 0.5\nstate A 1\nstate B 0\nflow A B k*A\n",
                 .read = read_file})
