//! Lets a thread watch its futex for a moment before it sleeps.
//!
//! Rayon stays awake between parallel loops by yielding, which takes no time in WebAssembly. Its threads
//! would sleep after every loop, and waking one can take as long as a subset's projection.

use walrus::ir::{
    AtomicWait, BinaryOp, Call, Instr, InstrLocId, LoadKind, Value, VisitorMut, dfs_pre_order_mut,
};
use walrus::{ConstExpr, FunctionBuilder, FunctionId, GlobalId, Module, ValType};

/// Calls a function on each instruction, which it may replace.
struct Each<F>(F);

impl<F: FnMut(&mut Instr)> VisitorMut for Each<F> {
    fn visit_instr_mut(&mut self, instruction: &mut Instr, _: &mut InstrLocId) {
        self.0(instruction);
    }
}

fn for_instructions(module: &mut Module, function: FunctionId, visit: impl FnMut(&mut Instr)) {
    let function = module.funcs.get_mut(function).kind.unwrap_local_mut();
    dfs_pre_order_mut(&mut Each(visit), function, function.entry_block());
}

/// Each thread has its own exported global `spins`, at first 0: how often it looks before it sleeps.
pub fn spin_before_waiting(module: &mut Module) {
    let spins = module.globals.add_local(ValType::I32, true, false, ConstExpr::Value(Value::I32(0)));
    module.exports.add("spins", spins);
    let functions: Vec<_> = module.funcs.iter_local().map(|(id, _)| id).collect();
    for function in functions {
        let mut waits = Vec::new();
        for_instructions(module, function, |instruction| waits.extend(futex_wait(instruction)));
        let stand_ins: Vec<_> = waits.into_iter().map(|wait| spinning(module, wait, spins)).collect();
        let mut stand_ins = stand_ins.into_iter();
        for_instructions(module, function, |instruction| {
            if let Some(func) = futex_wait(instruction).and_then(|_| stand_ins.next()) {
                *instruction = Call { func }.into();
            }
        });
    }
}

fn futex_wait(instruction: &Instr) -> Option<AtomicWait> {
    match instruction {
        Instr::AtomicWait(wait) if !wait.sixty_four => Some(wait.clone()),
        _ => None,
    }
}

/// A function that ends in `wait`, which returns at once if the futex no longer holds the expected value.
fn spinning(module: &mut Module, wait: AtomicWait, spins: GlobalId) -> FunctionId {
    let types = [ValType::I32, ValType::I32, ValType::I64];
    let [address, expected, timeout] = types.map(|kind| module.locals.add(kind));
    let count = module.locals.add(ValType::I32);
    let mut function = FunctionBuilder::new(&mut module.types, &types, &[ValType::I32]);
    let mut body = function.func_body();
    body.loop_(None, |look| {
        let again = look.id();
        look.local_get(address).load(wait.memory, LoadKind::I32 { atomic: true }, wait.arg);
        look.local_get(expected).binop(BinaryOp::I32Eq);
        look.local_get(count).i32_const(1).binop(BinaryOp::I32Add).local_tee(count);
        look.global_get(spins).binop(BinaryOp::I32LtU);
        look.binop(BinaryOp::I32And).br_if(again);
    });
    body.local_get(address).local_get(expected).local_get(timeout).instr(wait);
    function.finish(vec![address, expected, timeout], &mut module.funcs)
}
