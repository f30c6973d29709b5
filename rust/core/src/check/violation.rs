//! The rules that a plan can break, and the words for each.

use crate::model::{Clock, Instance, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    WrongDepot,
    WrongStart,
    WrongEnd,
    DepotMidRoute,
    NoRoad,
    BeforeArrival,
    BeforeWindow,
    AfterWindow,
    BetweenWindows,
    TooLate,
    BeforeRelease,
    BeforeShift,
    LeavesLate,
    AfterShift,
    TooLong,
    TooFar,
    TooMuchDriving,
    TooManyStops,
    MissedBreak,
    LeavesDuringBreak,
    BreakBeforeWindow,
    BreakAfterWindow,
    BreakBeforeRoute,
    BreakAfterRoute,
    BreakDuringWork,
    BreaksOverlap,
    Overloaded,
    NotDelivered,
    NotPickedUp,
    NotOnBoard,
    OnBoardOf,
    LacksSkill,
    BatteryLow,
    EndsLow,
    LeavesLow,
    BelowMinKw,
    NeverEnds,
    NegativeCharge,
    Overcharged,
    NotFilled,
    CannotSwap,
    StationClosed,
    NoCharger,
    NotItsCharger,
    ChargesBeforeReturn,
    ChargesUnderWay,
    ChargesBeforeStop,
    LeavesCharging,
    NoFreePlug,
    PlugBusy,
    OverSitePower,
    NoChargedPack,
    TooManyVehicles,
    NoSuchVehicle,
    SecondRoute,
    NoRoute,
    ServedTwice,
    Forgotten,
    WronglyUnserved,
}

impl Kind {
    /// The public name, and a sentence with `#` for the amount, `@` the time and `$` the subject.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::WrongDepot => ("wrong_depot", "must start and end at its vehicle's depot"),
            Self::WrongStart => ("wrong_depot", "must start at $"),
            Self::WrongEnd => ("wrong_depot", "must end at $"),
            Self::DepotMidRoute => {
                ("depot_mid_route", "visits a depot in mid-route that is not in its reload_depots")
            }
            Self::NoRoad => ("no_road", "no road leads here from the stop before"),
            Self::BeforeArrival => ("before_arrival", "starts # min before it can arrive at @"),
            Self::BeforeWindow => ("before_window", "starts # min before the window opens at @"),
            Self::AfterWindow => ("after_window", "starts # min after the window closes at @"),
            Self::BetweenWindows => {
                ("between_windows", "starts between windows, # min before the next opens at @")
            }
            Self::TooLate => {
                ("too_late", "starts # min later than its late_min allows, which is until @")
            }
            Self::BeforeRelease => {
                ("before_release", "its trip starts # min before the goods are released at @")
            }
            Self::BeforeShift => ("before_shift", "leaves # min before the shift starts at @"),
            Self::LeavesLate => ("leaves_late", "is under way at @, but leaves # min later"),
            Self::AfterShift => ("after_shift", "returns # min after the shift ends at @"),
            Self::TooLong => ("too_long", "takes # min more than max_duration_min"),
            Self::TooFar => ("too_far", "drives # km more than max_km"),
            Self::TooMuchDriving => ("too_much_driving", "drives # min more than max_driving_min"),
            Self::TooManyStops => ("too_many_stops", "its customers are # over max_stops"),
            Self::MissedBreak => {
                ("missed_break", "takes no $, but goes on for # min after its window closes at @")
            }
            Self::LeavesDuringBreak => {
                ("missed_break", "takes no $, but leaves # min before that would be over at @")
            }
            Self::BreakBeforeWindow => {
                ("break_outside_window", "$ starts # min before its window opens at @")
            }
            Self::BreakAfterWindow => {
                ("break_outside_window", "$ starts # min after its window closes at @")
            }
            Self::BreakBeforeRoute => {
                ("break_outside_route", "$ starts # min before the departure at @")
            }
            Self::BreakAfterRoute => {
                ("break_outside_route", "$ ends # min after the route does at @")
            }
            Self::BreakDuringWork => {
                ("break_during_work", "$ is # min from being clear of the work that starts at @")
            }
            Self::BreaksOverlap => {
                ("breaks_overlap", "$ is # min from being clear of the break that ends at @")
            }
            Self::Overloaded => ("overloaded", "carries #$ more than load_capacity"),
            Self::NotDelivered => {
                ("not_delivered", "its pickup is not delivered to $ later on the same trip")
            }
            Self::NotPickedUp => ("not_picked_up", "is served, but $, who sends to it, is not"),
            Self::NotOnBoard => {
                ("not_on_board", "its demand is not on board; the vehicle must reload first")
            }
            Self::OnBoardOf => {
                ("not_on_board", "is on_board $, which alone serves it, on its first trip")
            }
            Self::LacksSkill => ("lacks_skill", "the vehicle lacks the skill $"),
            Self::EndsLow => ("ends_low", "ends # kWh below end_kwh"),
            Self::LeavesLow => ("leaves_low", "leaves # kWh below leave_kwh"),
            Self::BelowMinKw => ("below_min_kw", "its max_kw is # kW below the charger's min_kw"),
            Self::NeverEnds => ("charge_never_ends", "its charge pauses for good, # kWh short"),
            Self::BatteryLow => ("battery_low", "arrives # kWh short"),
            Self::NegativeCharge => ("negative_charge", "takes # kWh out of the battery"),
            Self::Overcharged => ("overcharged", "adds # kWh more than the battery holds"),
            Self::NotFilled => ("not_filled", "stops # kWh short of the full charge required"),
            Self::CannotSwap => ("cannot_swap", "this vehicle cannot swap"),
            Self::StationClosed => ("station_closed", "the station is closed"),
            Self::NoCharger => ("no_charger", "charges at a depot that has no charger"),
            Self::NotItsCharger => {
                ("no_charger", "charges at $, which is no charger of this depot")
            }
            Self::ChargesBeforeReturn => {
                ("charge_outside_stop", "its charge starts # min before the vehicle is back at @")
            }
            Self::ChargesUnderWay => {
                ("charges_under_way", "charges at its start_at, where nothing is done")
            }
            Self::ChargesBeforeStop => {
                ("charge_outside_stop", "its charge starts # min before the stop does at @")
            }
            Self::LeavesCharging => {
                ("charge_outside_stop", "leaves # min before its charge ends at @")
            }
            Self::PlugBusy => {
                ("no_free_plug", "the station is # over its capacity when a busy span starts at @")
            }
            Self::OverSitePower => {
                ("over_site_power", "the station draws # kW more than its site_kw at @")
            }
            Self::NoFreePlug => ("no_free_plug", "the station is # over its capacity"),
            Self::NoChargedPack => ("no_charged_pack", "the station is # short of charged packs"),
            Self::TooManyVehicles => ("too_many_vehicles", "its vehicle type is # over its count"),
            Self::NoSuchVehicle => {
                ("too_many_vehicles", "its vehicle, counted from 0, is # past the last of its type")
            }
            Self::SecondRoute => {
                ("second_route", "its vehicle has another route in the shift that starts at @")
            }
            Self::NoRoute => ("no_route", "$ is under way here, but has no route"),
            Self::ServedTwice => ("served_twice", "the customer is already served"),
            Self::Forgotten => ("forgotten", "is neither on a route nor listed as unserved"),
            Self::WronglyUnserved => {
                ("wrongly_unserved", "is listed as unserved but is not a customer left out")
            }
        }
    }

    pub fn name(self) -> &'static str {
        self.words().0
    }
}

/// A route's index, a stop's index in it, and the place of that stop.
pub(super) type At = (usize, usize, Place);

/// What else a violation is about, by its index in the instance or the vehicle type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Place(Place),
    Dimension(usize),
    Skill(usize),
    Break(usize),
    VehicleType(usize),
}

impl Subject {
    fn words(self, instance: &Instance) -> String {
        match self {
            Self::Place(place) => format!("{:?}", instance.ids[place]),
            Self::Dimension(index) => format!(" {}", instance.dimensions[index]).trim_end().into(),
            Self::Skill(index) => format!("{:?}", instance.skills[index]),
            Self::Break(index) => format!("break {}", index + 1),
            Self::VehicleType(index) => format!("{:?}", instance.vehicle_types[index].id),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Violation {
    pub kind: Kind,
    pub route: Option<usize>,
    pub stop: Option<usize>,
    pub place: Option<Place>,
    /// How far the limit is passed, in its own unit; 1 for a rule that has no size.
    pub amount: f64,
    /// The time that the stop is too early or too late for.
    pub limit_min: Option<f64>,
    pub subject: Option<Subject>,
}

impl Violation {
    pub(super) fn at_stop(kind: Kind, (route, stop, place): At, amount: f64) -> Self {
        Self { stop: Some(stop), place: Some(place), ..Self::of_route(kind, route, amount) }
    }

    pub(super) fn of_route(kind: Kind, route: usize, amount: f64) -> Self {
        Self { route: Some(route), place: None, amount, ..Self::of_place(kind, 0) }
    }

    pub(super) fn of_place(kind: Kind, place: Place) -> Self {
        let place = Some(place);
        Self { kind, route: None, stop: None, place, amount: 1.0, limit_min: None, subject: None }
    }

    pub(super) fn due(self, limit_min: f64) -> Self {
        Self { limit_min: Some(limit_min), ..self }
    }

    pub(super) fn about(self, subject: Subject) -> Self {
        Self { subject: Some(subject), ..self }
    }

    /// One line that locates the fault as the reports do: routes from 1, the departure as stop 0.
    pub fn describe(&self, instance: &Instance) -> String {
        let parts = [
            self.route.map(|route| format!("route {}", route + 1)),
            self.stop.map(|stop| format!("stop {stop}")),
            self.place.map(|place| format!("{:?}", instance.ids[place])),
        ];
        let location: Vec<String> = parts.into_iter().flatten().collect();
        let digits = if self.amount < 0.01 { 6 } else { 3 };
        let amount = format!("{:.digits$}", self.amount);
        let amount = amount.trim_end_matches('0').trim_end_matches('.');
        let time = self.limit_min.map(|minute| Clock(minute).to_string()).unwrap_or_default();
        let sentence = self.kind.words().1.replace('#', amount).replace('@', &time);
        // Last, since the user's names may hold any sign.
        let subject = self.subject.map(|subject| subject.words(instance)).unwrap_or_default();
        let sentence = sentence.replace('$', &subject);
        format!("{}: {sentence}", location.join(", "))
    }
}
