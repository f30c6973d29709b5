//! What the planner is asked.

use crate::eval::{Network, PlannedRoute, StationProfile, Vehicle};
use crate::grid::{Board, Calendar};
use crate::model::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A few stations per arc and a few labels per place: for the inner loop of a search.
    Quick,
    /// Two dozen stations per arc, in any order, and all of them before it finds no plan at all.
    Thorough,
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// Index of the vehicle type.
    pub vehicle_type: usize,
    /// Its customers, and the depots at which it reloads.
    pub sequence: &'a [Place],
    /// What a minute of lateness costs.
    pub time_warp_weight: f64,
    /// Only a plan whose cost and lateness come to less is of interest.
    pub budget: f64,
    /// The other vehicles' bookings; without it all plugs are free.
    pub calendar: Option<&'a Calendar>,
    pub effort: Effort,
    /// Whether a vehicle that cannot recharge may pass its range, as if that were lateness.
    pub may_overrun: bool,
    /// Whether it looks on among plans of equal cost, for the one that could leave most late.
    pub seeks_slack: bool,
    /// Whether no label dominates another. In traffic, one that seems worse may be the one that fits.
    pub keeps_all: bool,
    /// In place of its type: the vehicle as it takes over from an earlier shift.
    pub linked: Option<&'a Vehicle>,
    /// The route as it is planned now. A vehicle that can be paid for energy drives no further.
    pub present: Option<&'a PlannedRoute>,
}

impl<'a> Request<'a> {
    /// For the cheapest plan that is on time, with all plugs free.
    pub fn strict(vehicle_type: usize, sequence: &'a [Place], effort: Effort) -> Self {
        Self {
            vehicle_type,
            sequence,
            time_warp_weight: f64::INFINITY,
            budget: f64::INFINITY,
            calendar: None,
            effort,
            may_overrun: false,
            seeks_slack: false,
            keeps_all: false,
            linked: None,
            present: None,
        }
    }

    /// The same for a route that has been planned before.
    pub fn again(route: &'a PlannedRoute, effort: Effort) -> Self {
        Self { present: Some(route), ..Self::strict(route.vehicle_type, &route.sequence, effort) }
    }

    #[inline(always)]
    pub fn vehicle<'v>(&self, network: &'v Network) -> &'v Vehicle
    where
        'a: 'v,
    {
        self.linked.unwrap_or(&network.vehicles[self.vehicle_type])
    }

    /// Tells its vehicle, sequence and effort from others.
    #[inline(always)]
    pub(super) fn key(&self, network: &Network) -> [u64; 2] {
        let mix = |hash: u64, place: usize, odd: u64| {
            (hash.rotate_left(29) ^ place as u64).wrapping_mul(odd)
        };
        let asker = [network.vehicles[self.vehicle_type].twin, self.effort as _];
        let state = self.linked.map(|v| [v.start.kwh, v.start.plugs_from, v.last_kwh]);
        let state =
            state.into_iter().flatten().map(|figure| figure.to_bits().rotate_left(32) as usize);
        self.sequence.iter().copied().chain(state).chain(asker).fold([1, 2], |key, place| {
            [mix(key[0], place, 0x9E37_79B9_7F4A_7C15), mix(key[1], place, 0xD6E8_FEB8_6659_FD93)]
        })
    }

    /// The bookings that a stop at a station has to respect, if any.
    #[inline(always)]
    pub fn board<'b>(
        &self,
        network: &'b Network,
        profile: &StationProfile,
        station: Place,
    ) -> Option<&'b Board>
    where
        'a: 'b,
    {
        match self.calendar {
            Some(calendar) if profile.limited => Some(&calendar[station]),
            _ => profile.is_obstructed.then(|| &network.unbooked[station]),
        }
    }
}
