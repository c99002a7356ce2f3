//! What a column, a key or a keyword holds, going by its name in English, Spanish, Portuguese, French or German.

use super::words::{fold, is_one_of, is_removal, split};

/// What a column or a key was taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// The AS that may announce the prefix.
    Asn,
    /// The prefix, or its first address if the length stands apart.
    Prefix,
    /// The prefix's own length, or its netmask.
    Length,
    /// The longest prefix that may be announced.
    MaxLength,
    /// The prefix's last address, which must agree with the rest.
    End,
    /// An action or a state. Only one that is known to keep a ROA lets the row pass.
    Status,
    /// The row counts only if this says yes.
    Enabled,
    /// The row counts only if this is empty or says no.
    Disabled,
    /// Something that only a list of announcements has, so the row is no ROA.
    Observed,
    /// Free text, which becomes the ROA's note. It refuses the row only if it marks it as removed, or states a length that the row lacks.
    Remark,
    /// Known to have no bearing on a ROA, such as a VLAN or a time of expiry.
    Unrelated,
    /// Left out because the user said so.
    Ignored,
    /// Not known. A value that might change the ROA refuses the row.
    Unknown,
    /// When the ROA is to end. Only a heading of "until" means that: any other time may be a certificate's.
    Until,
}

const ASN: &str = "as asn asid asno asnr asnum asnumber asnummer autnum origin originas originasn originasnumber \
    originatingas sourceas autonomoussystem autonomoussystemnumber numeroas numerodeas numerodoas numerodas origen \
    origem origine asorigen asdeorigen asnorigen asndeorigen asorigem asdeorigem asnorigem asndeorigem asorigine \
    asdorigine asndorigine sistemaautonomo systemeautonome autonomessystem ursprung ursprungsas herkunftsas quellas";
const PREFIX: &str = "prefix prefixes ipprefix ipv4prefix ipv6prefix roaprefix cidr network subnet route route6 \
    startaddress startip ipaddress address networkaddress ipblock netblock addressprefix prefijo prefijoip prefixo \
    prefixoip prefixe prefixeip prafix praefix ipprafix ippraefix red rede reseau netz netzwerk subred subrede \
    sousreseau subnetz bloque bloco direccion direccionip endereco enderecoip adresse adresseip ipadresse startadresse";
const END: &str = "endaddress endip lastaddress endadresse direccionfinal enderecofinal adressedefin";
/// Parts of a heading. Without "max" they name the prefix's own length.
const LENGTH: &str = "len lange laenge longitud longueur comprimento tamanho mask masque mascara";
const LENGTH_FILLER: &str =
    "prefix cidr subnet net ip de del do da du prefijo prefixo prefixe prafix praefix red rede reseau netz";
const STATUS: &str = "status state action operation op change changetype estado estatus accion acao situacao operacion \
    operacao statut etat aktion zustand roastatus roastate";
const ENABLED: &str = "enabled enable active publish published keep include use inuse live activo activa habilitado \
    publicar ativo ativa actif publier aktiv aktiviert";
const OBSERVED: &str = "visibility suppressed currentstate currentstatus peers rispeers seenby aspath nexthop bgpstatus \
    bgpstate rovstate rovstatus rpkistatus rpkistate validationstate allowedby disallowedby";
const REMARK: &str = "name roaname comment comments description descr desc note notes remark remarks label purpose \
    nombre nome nom comentario comentarios descripcion descricao nota notas observaciones observacao observacoes \
    commentaire commentaires remarque remarques kommentar beschreibung bemerkung bemerkungen notiz anmerkung bezeichnung";
const UNRELATED: &str = "ta tal trustanchor rir registry source uri url ca id no nr row line index serial handle roahandle \
    vlan vlanid vid ticket ticketid ticketno ticketnumber case order port rack vrf site pop region country customer \
    customerid client cliente kunde owner org orgid contact mntby adminc techc notify changed created modified updated \
    lastmodified date fecha data datum time timestamp expires expiry expiration expirationdate expirydate notbefore \
    notafter validfrom validto validuntil notvalidbefore notvalidafter startdate enddate validodesde validohasta \
    validoate validejusquau gultigbis gultigab ablauf version ipversion family afi count total page pagesize perpage \
    offset autolinked autorenewed upstream provider peer neighbor neighbour transit parent aggregate supernet gateway \
    maxprefixes generated generatedtime roaobjects authorizes disallows maderedundantby makesredundant";

impl Meaning {
    /// As reports and `--columns` write it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Asn => "asn",
            Self::Prefix => "prefix",
            Self::Length => "length",
            Self::MaxLength => "max-length",
            Self::End => "end-address",
            Self::Status | Self::Enabled | Self::Disabled => "status",
            Self::Observed => "announcement",
            Self::Remark => "remark",
            Self::Until => "until",
            Self::Unrelated => "unrelated",
            Self::Ignored => "ignore",
            Self::Unknown => "unknown",
        }
    }

    /// A hint in brackets, as in `Prefix (CIDR)`, counts only if the name needs it, as in `Length (max)`.
    pub(super) fn of(name: &str) -> Self {
        let name = name.get(..name.floor_char_boundary(100)).unwrap_or_default();
        match (Self::of_folded(&fold(name)), name.split_once(['(', '['])) {
            (Self::Unknown, Some((before, _))) => Self::of_folded(&fold(before)),
            (meaning, _) => meaning,
        }
    }

    fn of_folded(name: &str) -> Self {
        let lists = [
            (ASN, Self::Asn),
            (PREFIX, Self::Prefix),
            (END, Self::End),
            (STATUS, Self::Status),
            (ENABLED, Self::Enabled),
            (OBSERVED, Self::Observed),
            (REMARK, Self::Remark),
            ("until", Self::Until),
            (UNRELATED, Self::Unrelated),
        ];
        let flag = name.strip_prefix("is").unwrap_or(name);
        match lists.iter().find(|(names, _)| is_one_of(names, name)) {
            Some((_, meaning)) => *meaning,
            None if is_max_length(name) => Self::MaxLength,
            None if is_length(name) => Self::Length,
            None if is_one_of(ENABLED, flag) => Self::Enabled,
            None if is_removal(flag.strip_suffix("at").or(flag.strip_suffix("on")).unwrap_or(flag)) => Self::Disabled,
            None if name.starts_with("numberof") || is_providers_as(name) => Self::Unrelated,
            None => Self::Unknown,
        }
    }

    /// Whether a heading such as `Announcing AS` may stand in where no column is plainly the origin.
    pub(super) fn hints_at_origin(name: &str) -> bool {
        split(name).any(|word| is_one_of("as asn", &word)) && !Self::hints_at_another_as(name)
    }

    pub(super) fn hints_at_another_as(name: &str) -> bool {
        const OTHERS: &str =
            "upstream provider peer neighbor neighbour transit parent old previous former next via path set";
        split(name).any(|word| is_one_of(OTHERS, &word))
    }

    /// Whether it gives a part of the ROA itself.
    pub(super) fn is_part(self) -> bool {
        matches!(self, Self::Asn | Self::Prefix | Self::Length | Self::MaxLength | Self::End)
    }
}

/// `mxim` is what remains of `máxima` in a wrongly guessed code page.
fn is_max_length(name: &str) -> bool {
    let is_max = name.contains("max") || name.contains("mxim");
    is_one_of("max ml maximum maximo maxima maximal maxcidr maxbits", name)
        || name.contains("mostspecific")
        || is_max && LENGTH.split(' ').any(|part| name.contains(part)) && !name.contains("path")
}

fn is_providers_as(name: &str) -> bool {
    let owner = ["as", "asn", "asnumber"].iter().find_map(|suffix| name.strip_suffix(suffix));
    owner.is_some_and(|owner| is_one_of("upstream provider transit parent", owner))
}

fn is_length(name: &str) -> bool {
    let name = name.replace("length", "len").replace("maske", "mask");
    let is_filler = |rest: &str| {
        rest.is_empty()
            || LENGTH_FILLER.split(' ').any(|word| {
                rest.strip_prefix(word).is_some_and(|rest| rest.is_empty() || is_one_of(LENGTH_FILLER, rest))
            })
    };
    LENGTH
        .split(' ')
        .filter_map(|part| name.split_once(part))
        .any(|(before, after)| is_filler(before) && is_filler(after))
}

#[cfg(test)]
mod tests {
    use super::Meaning;

    #[test]
    fn headings_are_known_in_five_languages() {
        for (meaning, names) in [
            (Meaning::Asn, "ASN|Origin AS|AS de origen|ASN de origem|AS d'origine|Ursprungs-AS|AS #|ASN (required)"),
            (Meaning::Prefix, "IP Prefix|Prefijo|Prefixo|Préfixe|Präfix|Prefix (CIDR)"),
            (Meaning::Length, "CIDR mask|Longitud del prefijo|Longueur du préfixe|Präfixlänge|Netzmaske|prefix_len"),
            (Meaning::MaxLength, "maxLength|Longitud máxima|Tamanho máximo|Longueur max.|Max. Länge|Length (max)|ML"),
            (Meaning::Disabled, "Disabled|is_deleted|revoked_at|Gelöscht"),
            (Meaning::Unrelated, "VLAN|Válido hasta|Max prefixes|_numberOfValidsCaused"),
            (Meaning::Unknown, "Min length|Kalender|bis|Max AS path length|"),
        ] {
            for name in names.split('|') {
                assert_eq!(Meaning::of(name), meaning, "{name}");
            }
        }
    }
}
