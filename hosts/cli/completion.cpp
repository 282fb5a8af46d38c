#include "cli/completion.hpp"

#include "base/text.hpp"
#include "report/report.hpp"

#include <fmt/core.h>

namespace episolve {
namespace {

// Sets `candidates`, and `files` if a file would do too. Both shells can run it.
constexpr const char* candidates_function = R"(_episolve_names() {{
  episolve list "$@" 2>/dev/null | sed -n 's/^  \([^ ][^ ]*\).*/\1/p'
}}

_episolve_candidates() {{
  local command=$1 previous=$2 current=$3
  case $previous in
    --method) candidates=$(_episolve_names methods); return ;;
    --formats) candidates='{formats}'; return ;;
    --out|--plugin-path) files=1; return ;;
    --set|--to|--step|--seed|--threads) return ;;
  esac
  case $current in
    -*)
      case $command in
{options}      esac
      candidates="$candidates --help --plugin-path"; return ;;
  esac
  case $command:$previous in
    :*) candidates='{commands}' ;;
    solve:*|convert:convert) candidates=$(_episolve_names models); files=1 ;;
    describe:*|plugin:remove) candidates=$(_episolve_names) ;;
    list:*) candidates='models methods readers' ;;
    completion:*) candidates='bash zsh' ;;
    plugin:plugin) candidates='new pack check install remove' ;;
    plugin:new) candidates='model method stochastic-method reader' ;;
    *) files=1 ;;
  esac
}}
)";

constexpr const char* bash_entry = R"(
_episolve() {
  local candidates='' files='' command='' current=${COMP_WORDS[COMP_CWORD]}
  if ((COMP_CWORD > 1)); then command=${COMP_WORDS[1]}; fi
  _episolve_candidates "$command" "${COMP_WORDS[COMP_CWORD - 1]}" "$current"
  mapfile -t COMPREPLY < <(
    compgen -W "$candidates" -- "$current"
    if [[ $files ]]; then compgen -f -- "$current"; fi
  )
}
complete -o filenames -F _episolve episolve
)";

constexpr const char* zsh_entry = R"(
_episolve() {
  local candidates='' files='' command=''
  if ((CURRENT > 2)); then command=${words[2]}; fi
  _episolve_candidates "$command" "${words[CURRENT-1]}" "${words[CURRENT]}"
  compadd -- ${=candidates}
  if [[ -n $files ]]; then _files; fi
}
if [[ ${funcstack[1]} == _episolve ]]; then _episolve "$@"; else compdef _episolve episolve; fi
)";

} // namespace

std::string completion_script(const std::string& shell, const std::vector<CommandWords>& commands) {
    std::vector<std::string> names;
    std::string options;
    for (const CommandWords& command : commands) {
        names.push_back(command.name);
        if (!command.options.empty()) {
            options += fmt::format("        {}) candidates='{}' ;;\n", command.name,
                                   join(command.options, " "));
        }
    }
    const std::string shared =
        fmt::format(candidates_function, fmt::arg("formats", join(report_formats(), " ")),
                    fmt::arg("options", options), fmt::arg("commands", join(names, " ")));
    return shell == "zsh" ? "#compdef episolve\n" + shared + zsh_entry : shared + bash_entry;
}

} // namespace episolve
