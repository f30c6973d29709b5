//! Plans the charging of one route.

use super::label::State;
use super::labelling::{Labelling, Workspace};
use super::survey::{Survey, lesser};
use super::vias::Vias;
use super::{Bill, Network, Refill, Trip};
use crate::model::{Place, ROUNDING};
use crate::schedule::Calendar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A few stations per arc and a few labels per place: for the inner loop of a search.
    Quick,
    /// Up to two dozen stations per arc, in any order.
    Thorough,
}

impl Effort {
    pub(super) fn most_labels(self) -> usize {
        match self {
            Self::Quick => 8,
            Self::Thorough => 64,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// Index of the vehicle type.
    pub kind: usize,
    pub customers: &'a [Place],
    /// What a minute of lateness costs.
    pub late_price: f64,
    /// Only a plan whose cost and lateness come to less is of interest.
    pub budget: f64,
    /// The other vehicles' bookings; without it all plugs are free.
    pub calendar: Option<&'a Calendar>,
    pub effort: Effort,
}

impl<'a> Request<'a> {
    /// For the cheapest plan that is on time, with all plugs free.
    pub fn strict(kind: usize, customers: &'a [Place], effort: Effort) -> Self {
        Self {
            kind,
            customers,
            late_price: f64::INFINITY,
            budget: f64::INFINITY,
            calendar: None,
            effort,
        }
    }
}

pub struct Planner<'a> {
    pub network: &'a Network<'a>,
    vias: Vias,
    survey: Survey,
    space: Workspace,
}

impl<'a> Planner<'a> {
    /// `arcs`: about how many different arcs it will meet.
    pub fn new(network: &'a Network<'a>, arcs: usize) -> Self {
        let vias = Vias::new(if network.instance.stations.is_empty() { 0 } else { arcs });
        Self { network, vias, survey: Survey::default(), space: Workspace::default() }
    }

    /// A lower bound on the value of any plan, in time linear in the customers.
    pub fn floor(&mut self, request: &Request) -> f64 {
        if !self.survey.take(self.network, &mut self.vias, request) {
            return f64::INFINITY;
        }
        let (vehicle, first) = (&self.network.vehicles[request.kind], &self.survey.stages[0]);
        let start = State {
            span: vehicle.departure,
            money: vehicle.fixed_cost,
            level: vehicle.initial_kwh,
        };
        let must_stop = start.level + ROUNDING < first.needed_kwh(vehicle, first.shortest);
        let stop = must_stop.then(|| lesser(first.detour, first.later_detour));
        if vehicle.timed {
            first.bound::<true>(vehicle, request.late_price, &start, first.shortest, stop)
        } else {
            first.bound::<false>(vehicle, request.late_price, &start, first.shortest, stop)
        }
    }

    /// The cheapest stops, if any keep within the budget. `refills` is untouched otherwise.
    pub fn plan(&mut self, request: &Request, refills: &mut Vec<Refill>) -> Option<Bill> {
        if !self.survey.take(self.network, &mut self.vias, request) {
            return None;
        } else if request.effort == Effort::Quick {
            return self.label(request, false, refills);
        }
        // A sketch sets a budget that prunes most of the real work.
        let sketch = self.label(&Request { effort: Effort::Quick, ..*request }, true, refills);
        let budget =
            sketch.map_or(request.budget, |bill| bill.value(request.late_price) - ROUNDING);
        self.label(&Request { budget, ..*request }, false, refills).or(sketch)
    }

    pub fn trip(&mut self, request: &Request) -> Option<Trip> {
        let mut refills = Vec::new();
        let bill = self.plan(request, &mut refills)?;
        Some(Trip { kind: request.kind, customers: request.customers.to_vec(), refills, bill })
    }

    /// The cheapest legal trip to one customer alone, over all vehicle types.
    pub fn lone_trip(&mut self, customer: Place, effort: Effort) -> Option<Trip> {
        let (network, customers) = (self.network, [customer]);
        let trips = network.vehicles.iter().enumerate().filter_map(|(kind, vehicle)| {
            let fits =
                vehicle.count != Some(0) && vehicle.overload(network.demand[customer]) == 0.0;
            let reaches =
                || effort == Effort::Quick || vehicle.shortfall(network, &customers).is_none();
            (fits && reaches()).then(|| self.trip(&Request::strict(kind, &customers, effort)))?
        });
        trips.min_by(|a, b| a.bill.cost.total_cmp(&b.bill.cost))
    }

    fn label(
        &mut self,
        request: &Request,
        sketch: bool,
        refills: &mut Vec<Refill>,
    ) -> Option<Bill> {
        if self.network.vehicles[request.kind].timed || request.calendar.is_some() {
            self.labelling::<true>(request, sketch).run(refills)
        } else {
            self.labelling::<false>(request, sketch).run(refills)
        }
    }

    fn labelling<'s, const TIMED: bool>(
        &'s mut self,
        request: &'s Request,
        sketch: bool,
    ) -> Labelling<'s, TIMED> {
        Labelling {
            network: self.network,
            vehicle: &self.network.vehicles[request.kind],
            request,
            sketch,
            survey: &self.survey,
            vias: &self.vias.list,
            space: &mut self.space,
            budget: request.budget,
            best: None,
        }
    }
}
